// A design folded along its mirrors, so that a half or a quarter of its posts stand for all.
#pragma once

#include "solver/posts/lattice/lattice_solver.hpp"

namespace colonnade::posts {

/// Some sites of a lattice. They are counted in half steps, from the mirrors where there are any.
struct SitePattern {
  Point step;
  bool staggered = false;
  std::array<bool, 2> mirrored{};  ///< Whether it stands for its image under x -> -x too, and under y -> -y.
  std::vector<std::array<std::int32_t, 2>> sites;  ///< Row by row.

  /// A site on a mirror has half as many images. The root of that share scales its entries in every vector.
  double scale(int axis, Index half_steps) const {
    return mirrored[axis] && half_steps == 0 ? std::sqrt(0.5) : 1;
  }
  double scale(Index site) const { return scale(0, sites[site][0]) * scale(1, sites[site][1]); }
};

/// How a field changes under x -> -x and y -> -y. Bit 0 is set if it is odd under the first, and bit 1
/// likewise.
using Parity = int;

inline Parity parity_of(const Currents::Slot& slot) {
  return (slot.odd_in_x() ? 1 : 0) + (slot.odd ? 2 : 0);
}
/// The sign that it takes in the image whose bits say which mirrors made it.
inline float sign_in(int image, Parity parity) {
  return (image & parity) == 1 || (image & parity) == 2 ? -1 : 1;
}

struct Folding {
  /// Sizes and rotations that differ by far less than `tolerance` count as equal.
  Folding(const LatticeDesign& design, double tolerance);

  SitePattern pattern;
  /// For each site of the pattern: its post, and those in its images. Without a mirror, it is its own image.
  std::vector<std::array<std::int32_t, 4>> images;
  std::array<Index, 2> extent{};  ///< The columns and rows of the whole design.
  double nearest = 0;             ///< No two posts are closer.
  double fill = 1;                ///< The share of the sites among the posts that have one.

  /// The bits of `Parity` that split the solve into classes.
  int mirrors() const { return (pattern.mirrored[0] ? 1 : 0) + (pattern.mirrored[1] ? 2 : 0); }
};

}  // namespace colonnade::posts

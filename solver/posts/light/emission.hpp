// The currents of a finite device's posts, in a few patterns that they share.
#pragma once

#include <optional>

#include "solver/posts/waves/waves.hpp"

namespace colonnade::posts {

/// Patterns of current, as the amplitudes t of waves/multipoles.hpp. By reciprocity, the same rows say how
/// much of a wave each pattern receives.
struct Patterns {
  /// For m = -M ... M: a row for each pattern of that order, with the modes and then the light waves.
  std::vector<Matrix> by_order;
  double radius = 0;  ///< Of the modes' scales.

  int orders() const { return static_cast<int>(by_order.size()) / 2; }
  int count() const {
    int sum = 0;
    for (const Matrix& rows : by_order) sum += rows.rows();
    return sum;
  }
};

/// Places on a square, rectangular or hexagonal lattice whose rows run along x. Site (i, j) lies at
/// origin + ((i + shift) step.x, j step.y), where the shift is 1/2 in the odd rows of a staggered lattice.
struct Sites {
  Point origin, step;
  bool staggered = false;
  Index columns = 0, rows = 0;
  std::vector<std::array<std::int32_t, 2>> of_posts;  ///< i and j.

  /// Along each axis, the length of which all distances between sites are whole multiples.
  Point least_step() const { return {staggered ? step.x / 2 : step.x, step.y}; }
};

/// For each post in turn, a number for each pattern, in the order of `by_order`.
using Strengths = std::vector<std::complex<float>>;

struct Emission {
  std::vector<Point> places;
  const Sites* sites = nullptr;  ///< If they lie on a lattice.
  Patterns patterns;
  Strengths strengths;
};

}  // namespace colonnade::posts

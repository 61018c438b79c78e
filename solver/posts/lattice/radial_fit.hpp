// G between any two currents, as short sums of a few functions of the distance.
//
// Currents come in pairs of an even and an odd one. Take a target pair of order mu, and a source pair of
// order m >= mu. With the target at the distance d and the angle theta from the source, their entries are
//     [A cos(n theta) + B cos(n' theta),   A sin(n theta) + B sin(n' theta);
//      B sin(n' theta) - A sin(n theta),   A cos(n theta) - B cos(n' theta)],   with n = m - mu and n' = m +
//      mu.
// A(d) is the sum over the modes of (i/8) u_mu u_m H_n(beta d), where u is a pattern times c / s. B(d) has
// H_n' and the sign (-1)^mu for TM, and its opposite for TE. At order 0, a TM pattern less a TE one acts as a
// pair.
//
// Over the distances of an array, all A and B of one n are sums of the same few real functions. They are
// sorted by their importance, so that a weak entry needs only the first.
#pragma once

#include "solver/posts/lattice/currents.hpp"
#include "solver/posts/lattice/folding.hpp"

namespace colonnade::posts {

/// The offsets between the sites of so many columns and rows, as a pattern with both mirrors.
SitePattern offsets_within(const SitePattern& lattice, std::array<Index, 2> extent);

class RadialFit {
 public:
  RadialFit(const Currents& currents, const Folding& folding, double tolerance);

  struct Pair {
    int order = 0;
    std::array<int, 2> slots{-1, -1};  ///< Even and odd. At order 0, one may be missing.
    double weight = 0;
  };
  /// For each two pairs, of which `column` is not the earlier.
  struct Entry {
    int row = 0, column = 0;
    std::array<Vector, 2> terms;  ///< The leading coefficients of A and of B.
    double near_square = 0;       ///< |A|^2 + |B|^2, summed over the nearer offsets.
  };
  std::vector<Pair> pairs;  ///< By order.
  std::vector<Entry> entries;

  /// The n of an entry's A, or of its B.
  int harmonic(const Entry& entry, int part) const {
    return pairs[entry.column].order + (2 * part - 1) * pairs[entry.row].order;
  }
  int harmonics() const { return static_cast<int>(functions_.size()); }
  /// Writes the first `count` functions of a harmonic at the distance of an offset. They vanish at an offset
  /// that is shorter than any between two posts.
  void evaluate(int harmonic, double distance, Index count, float* values) const;

 private:
  struct Functions {
    Index count = 0;
    std::vector<float> values;  ///< All of them at each distance in turn.
  };
  /// Returns the weight of each distance in an error.
  std::vector<double> choose_distances(const Currents& currents, const Folding& folding, double tolerance);

  /// First each distance of the nearer offsets. The others are evenly spaced, and are interpolated.
  std::vector<double> distances_;
  Index exact_count_ = 0;
  double spacing_ = 0;
  std::vector<Functions> functions_;
};

}  // namespace colonnade::posts

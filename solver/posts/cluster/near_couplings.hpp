// G between the strongest currents of two near posts, roughly and quickly. With the target at the distance d
// and the angle w from the source, the entry between the orders mu and m is g(d) exp(i (m - mu) w), and g is
// tabulated for each pair of classes.
#pragma once

#include "solver/posts/cluster/few_currents.hpp"

namespace colonnade::posts {

class NearCouplings {
 public:
  /// The currents must outlive it.
  NearCouplings(const FewCurrents& currents, const Vector& beta);

  /// The patterns in which a post sends a fair share of what falls on it back to a neighbour.
  const std::vector<int>& strong(Index post) const { return strong_[post]; }
  /// t among those, with a row for each strength.
  Matrix response(Index post) const;

  /// Makes `put` ready for distances up to this.
  void tabulate(double farthest);
  /// Writes the transpose of G, faded with the distance: a row for each strong pattern of the source, and
  /// from `column` on a column for each of the target.
  void put(Index target, Index source, Matrix& rows, Index column) const;

 private:
  struct Table {
    std::vector<double> distances;
    std::vector<Matrix> values;  ///< Transposed, among the patterns of `used_`.
  };
  /// For a target along x from the source.
  Matrix along_x(int to, int from, double distance) const;

  const FewCurrents& currents_;
  Vector beta_;
  /// For each class: the patterns in use, and for each pattern its place among those.
  std::vector<std::vector<int>> used_, place_of_;
  /// For each class: a row for each pattern, with its modes over the mantissas of their scales.
  std::vector<Matrix> sent_, received_;
  std::vector<std::vector<int>> strong_;
  std::vector<Table> tables_;  ///< For each class of targets in turn, by the class of the source.
};

}  // namespace colonnade::posts

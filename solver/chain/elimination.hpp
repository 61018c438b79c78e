// The factors of one design's block-tridiagonal system. lanes/kernels.hpp has a step of the sweep, and
// partition.hpp the pieces. The walls between the pieces, their joints, are a short chain of the same kind,
// which every process solves for itself.
#pragma once

#include <span>

#include "solver/chain/couplings.hpp"

namespace colonnade::walls {

template <class Real>
class Factors {
 public:
  /// Every member of the team makes its own. The arguments must outlive it.
  Factors(const Couplings<Real>& chain, const Partition& partition, const Team& team);

  /// Takes the loads on this process's segments, and leaves the fields. All are solved in one pass over the
  /// factors. It returns each one's relative jump in flux across the walls, which is rounding error.
  std::vector<double> solve(std::span<ChainField> fields) const;

  /// Real operations for each segment.
  static double factor_flops(const Packing<Real>& packing);

 private:
  struct Piece;
  /// For each field, a vector on each joint. Joint k is the left wall of piece k, so the first is unused.
  using JointValues = std::vector<std::vector<Vector>>;

  Piece piece(int number) const;
  Real* factor(Index segment) const;
  /// Null unless the chain is skewed.
  Real* skew(Index segment) const;
  /// Adds the piece's share of the joints' matrices.
  void eliminate(const Piece& piece, std::vector<Matrix>& own);
  /// `joints` gives a middle piece its first wall's values, unless it is null. Returns the loads on the last.
  std::vector<Vector> forward(const Piece& piece, std::span<ChainField> fields,
                              const JointValues* joints) const;
  /// Without `joints`, the last wall's values are zero, and the loads stay.
  void backward(const Piece& piece, std::span<ChainField> fields, const JointValues* joints,
                std::span<double> sums) const;
  void solve_joints(std::vector<Vector>& values) const;

  const Couplings<Real>& chain_;
  const Partition& partition_;
  const Team& team_;
  const Packing<Real>& packing_;
  mutable Buffer memory_, skews_;
  std::vector<Matrix> inverses_;   ///< Of each joint's pivot.
  std::vector<Matrix> couplings_;  ///< From joint k to joint k + 1.
};

}  // namespace colonnade::walls

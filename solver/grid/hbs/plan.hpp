// What all factorizations on one reduced tree share: its matrices, in the form that the vector kernels take.
#pragma once

#include "core/algebra/panel_matrix.hpp"
#include "solver/grid/hbs/tree.hpp"
#include "solver/grid/simd/kernels.hpp"

namespace colonnade::hbs {

/// A leaf's unknowns. All but the first are only for the scalar field of a curl form: see curl/profiles.hpp.
struct LeafBasis {
  Matrix profiles;   ///< Q. A column of zeros may make their number even.
  Matrix curls{};    ///< For each slot and profile: an Ex's difference between rows, or an Ey's value.
  Matrix weights{};  ///< One row, with the weights of the slots' differences.
  Index first_ey = 0;
  Matrix stiffening{};  ///< Added to the inverse of the leaf's kernel, if not empty.
};

template <class Real>
class Plan {
 public:
  /// `tree` holds the kernel between the profiles.
  Plan(const Tree& tree, const LeafBasis& basis, double tolerance);

  const simd::Kernels<Real>* kernels = &chosen_kernels<simd::Kernels<Real>>();
  simd::Leaf<Real> leaf{};
  std::vector<simd::Merge<Real>> merges;  ///< By the parent's level, so the first is not used.
  PanelMatrix<Real> project, expand;      ///< Q^T and Q.
  Matrix image;

  int root() const { return static_cast<int>(merges.size()) - 1; }
  /// These count complex numbers for each box.
  Index ports(int level) const;
  Index response_size(int level) const { return ports(level) * ports(level); }
  Index factor_size(int level) const;
  Index scratch_size(Index links) const;
  Index solve_scratch_size() const;
  double factor_bytes_per_column() const;
  double factor_flops_per_column() const;

 private:
  const Real* keep(const Matrix& matrix);
  std::vector<Buffer> memory_;
};

}  // namespace colonnade::hbs

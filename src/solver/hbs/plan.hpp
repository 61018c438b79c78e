// What all factorizations on one reduced tree share: its matrices, in the form that the vector kernels take.
#pragma once

#include "solver/hbs/panel_matrix.hpp"
#include "solver/hbs/tree.hpp"

namespace colonnade::hbs {

template <class Real>
class Plan {
 public:
  /// `tree` holds Q^T T Q, for the `profiles` Q. For `local`, see basis.hpp.
  Plan(const Tree& tree, const Matrix& profiles, const std::vector<Complex>& local, double tolerance);

  const simd::Kernels<Real>* kernels;
  simd::Leaf<Real> leaf{};
  std::vector<simd::Merge<Real>> merges;  ///< By the parent's level, so the first is not used.
  PanelMatrix<Real> project, expand;      ///< Q^T and Q.
  Matrix image;

  int root() const { return static_cast<int>(merges.size()) - 1; }
  /// These count complex numbers for each box.
  Index ports(int level) const;
  Index factor_size(int level) const;
  Index scratch_size() const;
  Index solve_scratch_size() const;
  double factor_bytes_per_column() const;
  double factor_flops_per_column() const;

 private:
  const Real* keep(const Matrix& matrix);
  std::vector<Buffer> memory_;
};

}  // namespace colonnade::hbs

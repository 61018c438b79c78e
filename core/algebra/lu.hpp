// The factors L U of a square matrix, with partial pivoting. They are made and used on the vector kernels.
#pragma once

#include <numeric>

#include "core/algebra/dense.hpp"
#include "core/algebra/packed_kernel.hpp"
#include "core/lanes/dispatch.hpp"
#include "core/machine/buffer.hpp"

namespace colonnade {

/// The factors are kept in the precision of `Real`, which is float or double.
template <class Real = double>
class Lu {
 public:
  Lu() = default;
  explicit Lu(const Matrix& a)
      : kernel_(&chosen_kernels<PackedKernel<Real>>()),
        order_(a.rows()),
        height_(ceil_div(a.rows(), kernel_->lanes) * kernel_->lanes),
        factors_(2 * height_ * (height_ + 2 * kernel_->lanes) * sizeof(Real)) {
    std::iota(order_.begin(), order_.end(), 0);
    kernel_->pack(reinterpret_cast<const double*>(a[0]), size(), size(), height_, factors_.as<Real>());
    kernel_->factor(factors_.as<Real>(), size(), order_.data());
  }

  int size() const { return static_cast<int>(order_.size()); }
  /// Replaces b by the x with A x = b, for `count` vectors that each start a stride after the last, or
  /// without one follow each other.
  void solve(Complex* sides, Index count = 1, Index stride = 0) const {
    if (order_.empty()) return;
    Buffer work = Buffer::uncleared(2 * height_ * kernel_->lanes * sizeof(Real));
    kernel_->solve(factors_.as<Real>(), size(), order_.data(),
                   {reinterpret_cast<double*>(sides), stride > 0 ? stride : size(), count}, work.as<Real>());
  }
  /// A row x for each row b of `sides`, with A x = b.
  Matrix solved_for(Matrix sides) const {
    solve(sides[0], sides.rows());
    return sides;
  }

 private:
  const PackedKernel<Real>* kernel_ = nullptr;
  std::vector<int> order_;  ///< Of A's rows in the factors.
  Index height_ = 0;        ///< The size, rounded up to whole vectors.
  Buffer factors_;
};

}  // namespace colonnade

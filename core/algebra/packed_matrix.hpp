// A complex matrix that is kept to multiply a few vectors at a time, with its real and imaginary parts in
// separate lanes. It takes half the memory of a PanelMatrix. `Real`, float or double, is its precision.
#pragma once

#include "core/algebra/dense.hpp"
#include "core/algebra/packed_kernel.hpp"
#include "core/lanes/dispatch.hpp"
#include "core/machine/buffer.hpp"

namespace colonnade {

template <class Real = double>
class PackedMatrix {
 public:
  PackedMatrix() = default;
  explicit PackedMatrix(const Matrix& a)
      : kernel_(&chosen_kernels<PackedKernel<Real>>()),
        rows_(a.rows()),
        columns_(a.columns()),
        packs_(2 * ceil_div(rows_, kernel_->lanes) * kernel_->lanes * columns_ * sizeof(Real)) {
    kernel_->pack(reinterpret_cast<const double*>(a[0]), rows_, columns_, columns_, packs_.as<Real>());
  }

  /// out = A in, for `count` vectors. Each starts a stride after the last.
  void apply(const Complex* in, Index in_stride, Complex* out, Index out_stride, Index count) const {
    kernel_->multiply(packs_.as<Real>(), columns_, rows_, columns_, reinterpret_cast<const double*>(in),
                      in_stride, {reinterpret_cast<double*>(out), out_stride, count});
  }
  /// The same for the first rows and columns alone, and for vectors that follow each other without gaps.
  void apply_corner(Index rows, Index columns, const Complex* in, Complex* out, Index count) const {
    kernel_->multiply(packs_.as<Real>(), columns_, rows, columns, reinterpret_cast<const double*>(in),
                      columns, {reinterpret_cast<double*>(out), rows, count});
  }

 private:
  const PackedKernel<Real>* kernel_ = nullptr;
  Index rows_ = 0, columns_ = 0;
  Buffer packs_;
};

}  // namespace colonnade

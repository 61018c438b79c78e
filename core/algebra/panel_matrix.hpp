// A complex matrix that multiplies very many vectors, laid out once for the vector unit.
// Each entry a + ib becomes the real block [a -b; b a], so the vectors need no rearranging.
#pragma once

#include "core/machine/buffer.hpp"
#include "solver/grid/hbs/matrix.hpp"
#include "solver/grid/simd/dispatch.hpp"

namespace colonnade::hbs {

template <class Real>
class PanelMatrix {
 public:
  using Value = std::complex<Real>;

  PanelMatrix() = default;
  explicit PanelMatrix(const Matrix& matrix)
      : PanelMatrix(matrix.data(), matrix.rows(), matrix.columns(), matrix.rows()) {}
  /// From columns that begin `stride` values apart.
  PanelMatrix(const Complex* values, Index rows, Index columns, Index stride)
      : kernels_(&simd::chosen_kernels<Real>()), rows_(rows), depth_(columns) {
    if (depth_ == 0) return;  // An empty buffer has no address to count from.
    const Index panel = kernels_->panel;
    panels_ = Buffer(ceil_div(2 * rows_, panel) * panel * 2 * depth_ * sizeof(Real));
    for (Index i = 0; i < rows_; ++i) {
      Real* entry = panels_.as<Real>() + 2 * i / panel * panel * 2 * depth_ + 2 * i % panel;
      for (Index k = 0; k < depth_; ++k, entry += 2 * panel) {
        entry[0] = entry[panel + 1] = static_cast<Real>(values[i + k * stride].real());
        entry[1] = static_cast<Real>(values[i + k * stride].imag());
        entry[panel] = -entry[1];
      }
    }
  }

  Index rows() const { return rows_; }

  /// out = A in, or out += A in, for `count` vectors that follow each other without gaps.
  void apply(const Value* in, Value* out, Index count, bool add = false) const {
    apply(in, depth_, out, rows_, count, add);
  }
  void apply(const Value* in, Index in_stride, Value* out, Index out_stride, Index count, bool add) const {
    kernels_->multiply(panels_.as<Real>(), 2 * rows_, 2 * depth_, reinterpret_cast<const Real*>(in),
                       2 * in_stride, reinterpret_cast<Real*>(out), 2 * out_stride, count, add);
  }

 private:
  const simd::Kernels<Real>* kernels_ = nullptr;
  Index rows_ = 0, depth_ = 0;
  Buffer panels_;
};

}  // namespace colonnade::hbs

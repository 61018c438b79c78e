// A complex matrix that multiplies very many vectors, laid out once for the vector unit.
// Each entry a + ib becomes the real block [a -b; b a], so the vectors need no rearranging.
#pragma once

#include "core/algebra/dense.hpp"
#include "core/algebra/panel_kernel.hpp"
#include "core/lanes/dispatch.hpp"
#include "core/machine/buffer.hpp"

namespace colonnade {

template <class Real>
class PanelMatrix {
 public:
  using Value = std::complex<Real>;

  PanelMatrix() = default;
  explicit PanelMatrix(const Matrix& matrix)
      : PanelMatrix(matrix[0], matrix.rows(), matrix.columns(), matrix.columns(), 1) {}
  /// Entry (i, k) is `factor` times values[i * row_step + k * column_step].
  PanelMatrix(const Complex* values, Index rows, Index columns, Index row_step, Index column_step,
              double factor = 1)
      : kernel_(&chosen_kernels<PanelKernel<Real>>()), rows_(rows), depth_(columns) {
    if (depth_ == 0) return;  // An empty buffer has no address to count from.
    const Index panel = kernel_->panel;
    panels_ = Buffer(ceil_div(2 * rows_, panel) * panel * 2 * depth_ * sizeof(Real));
    for (Index i = 0; i < rows_; ++i) {
      Real* entry = panels_.as<Real>() + 2 * i / panel * panel * 2 * depth_ + 2 * i % panel;
      for (Index k = 0; k < depth_; ++k, entry += 2 * panel) {
        const Value value(factor * values[i * row_step + k * column_step]);
        entry[0] = entry[panel + 1] = value.real();
        entry[1] = value.imag();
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
    kernel_->multiply(panels_.as<Real>(), 2 * rows_, 2 * depth_, reinterpret_cast<const Real*>(in),
                      2 * in_stride, reinterpret_cast<Real*>(out), 2 * out_stride, count, add);
  }

 private:
  const PanelKernel<Real>* kernel_ = nullptr;
  Index rows_ = 0, depth_ = 0;
  Buffer panels_;
};

}  // namespace colonnade

// The real matrix product behind PanelMatrix. Each vector path has its own copy.
#pragma once

#include <cstdint>

namespace colonnade {

template <class Real>
struct PanelKernel {
  using Count = std::int64_t;
  Count panel;  ///< The rows in one panel of `a`.
  /// c = a b, or c += a b, with b and c by columns. `a` is in panels, each stored by columns.
  void (*multiply)(const Real* a, Count rows, Count depth, const Real* b, Count b_stride, Real* c,
                   Count c_stride, Count columns, bool add);
};

}  // namespace colonnade

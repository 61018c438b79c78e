#include "core/algebra/panel_kernel.hpp"

#include <cassert>

#include "core/lanes/packs.hpp"

namespace colonnade {
namespace {

using Count = PanelKernel<Real>::Count;
constexpr int panel = 2 * lanes;
/// Two sums for each column fill the registers: AVX-512 has 32 of them, and the others 16.
constexpr int widest = this_path == VectorPath::Avx512 ? 12 : 6;
typedef Real Unaligned __attribute__((vector_size(register_bytes), aligned(sizeof(Real)), may_alias));

template <int Width>
void tile(const Real* a, Count rows, Count depth, const Real* b, Count b_stride, Real* c, Count c_stride,
          bool add) {
  Unaligned sums[Width][2] = {};
  const auto* column = reinterpret_cast<const Unaligned*>(a);
  for (Count k = 0; k < depth; ++k, column += 2) {
    const Unaligned upper = column[0], lower = column[1];
#pragma GCC unroll 12
    for (int j = 0; j < Width; ++j) {
      sums[j][0] += upper * b[j * b_stride + k];
      sums[j][1] += lower * b[j * b_stride + k];
    }
  }
#pragma GCC unroll 12
  for (int j = 0; j < Width; ++j) {
    Real* out = c + j * c_stride;
    if (rows >= panel) {
      Unaligned* whole = reinterpret_cast<Unaligned*>(out);  // `auto` would assume a vector's alignment.
      whole[0] = add ? whole[0] + sums[j][0] : sums[j][0];
      whole[1] = add ? whole[1] + sums[j][1] : sums[j][1];
    } else {
      Real part[panel];
      reinterpret_cast<Unaligned*>(part)[0] = sums[j][0];
      reinterpret_cast<Unaligned*>(part)[1] = sums[j][1];
      for (Count i = 0; i < rows; ++i) out[i] = add ? out[i] + part[i] : part[i];
    }
  }
}

void multiply(const Real* a, Count rows, Count depth, const Real* b, Count b_stride, Real* c, Count c_stride,
              Count columns, bool add) {
  assert(depth <= b_stride && rows <= c_stride);
  for (Count i = 0; i < rows; i += panel) {
    const Real* strip = a + i * depth;
    Count j = 0;
    for (; j + widest <= columns; j += widest) {
      tile<widest>(strip, rows - i, depth, b + j * b_stride, b_stride, c + j * c_stride + i, c_stride, add);
    }
    for (; j < columns; ++j) {
      tile<1>(strip, rows - i, depth, b + j * b_stride, b_stride, c + j * c_stride + i, c_stride, add);
    }
  }
}

constexpr PanelKernel<Real> table{panel, multiply};

}  // namespace

template <>
const PanelKernel<Real>& kernels_on<PanelKernel<Real>, this_path>() {
  return table;
}

}  // namespace colonnade

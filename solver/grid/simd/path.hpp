// One instruction set's table of kernels, and the real matrix product that completes it.
#pragma once

#include "solver/grid/simd/boxes.hpp"

namespace colonnade::simd {
namespace {

template <class Real, int Bytes>
struct Panels {
  static constexpr Count lanes = Bytes / sizeof(Real), panel = 2 * lanes;
  /// Two sums for each column fill the registers: AVX-512 has 32 of them, and the others 16.
  static constexpr int widest = Bytes == 64 ? 12 : 6;
  typedef Real Vector __attribute__((vector_size(Bytes), aligned(sizeof(Real)), may_alias));

  template <int Width>
  static void tile(const Real* a, Count rows, Count depth, const Real* b, Count b_stride, Real* c,
                   Count c_stride, bool add) {
    Vector sums[Width][2] = {};
    const auto* column = reinterpret_cast<const Vector*>(a);
    for (Count k = 0; k < depth; ++k, column += 2) {
      const Vector upper = column[0], lower = column[1];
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
        auto* whole = reinterpret_cast<Vector*>(out);
        whole[0] = add ? whole[0] + sums[j][0] : sums[j][0];
        whole[1] = add ? whole[1] + sums[j][1] : sums[j][1];
      } else {
        Real part[panel];
        reinterpret_cast<Vector*>(part)[0] = sums[j][0];
        reinterpret_cast<Vector*>(part)[1] = sums[j][1];
        for (Count i = 0; i < rows; ++i) out[i] = add ? out[i] + part[i] : part[i];
      }
    }
  }

  static void multiply(const Real* a, Count rows, Count depth, const Real* b, Count b_stride, Real* c,
                       Count c_stride, Count columns, bool add) {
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
};

template <class Real, int Bytes>
constexpr Kernels<Real> make_kernels(const char* name) {
  using B = Boxes<Real, Bytes>;
  using M = Panels<Real, Bytes>;
  return {name,       B::lanes,     M::panel,    M::multiply,  B::factor_leaf, B::factor_merge,
          B::leaf_up, B::leaf_down, B::merge_up, B::merge_down};
}

template <int Bytes>
constexpr Path make_path(const char* name) {
  return {make_kernels<float, Bytes>(name), make_kernels<double, Bytes>(name)};
}

}  // namespace
}  // namespace colonnade::simd

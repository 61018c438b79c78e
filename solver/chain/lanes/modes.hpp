// Packs whose lanes are modes. Only kernels.cpp includes this and the kernels' own headers.
#pragma once

#include <cassert>

#include "core/lanes/packs.hpp"
#include "solver/chain/lanes/kernels.hpp"

namespace colonnade::walls::lanes {
namespace {

/// A block of rows must lie within one pack.
constexpr int lanes = register_lanes < block_rows ? block_rows : register_lanes;
using Pack = PackOf<lanes>;
using Vector = Pack::Vector;

/// The real part of one entry. The imaginary part lies `lanes` further on.
inline const Real* entry(const Pack* row, unsigned column) {
  return reinterpret_cast<const Real*>(row + column / lanes) + column % lanes;
}

inline Scalar get(const Real* at) {
  return {at[0], at[lanes]};
}

/// The sums of neighbouring lanes: a's, and then b's.
inline Vector fold(Vector a, Vector b) {
  return shuffled<every_second<0>>(a, b) + shuffled<every_second<1>>(a, b);
}

/// The sum over the lanes of each pack.
[[gnu::always_inline]] inline void add_up(const Pack (&sums)[block_rows], Scalar (&out)[block_rows]) {
  Vector parts[block_rows];
  for (int r = 0; r < block_rows; ++r) parts[r] = fold(sums[r].re, sums[r].im);
  parts[0] = fold(parts[0], parts[1]);
  parts[1] = fold(parts[2], parts[3]);
  if constexpr (lanes >= 8) parts[0] = fold(parts[0], parts[1]);
  if constexpr (lanes >= 16) parts[0] = fold(parts[0], parts[0]);
  __builtin_memcpy(out, parts, sizeof out);
}

inline double total(Vector a) {
  Real sum = 0;
  for (int i = 0; i < lanes; ++i) sum += a[i];
  return sum;
}

}  // namespace
}  // namespace colonnade::walls::lanes

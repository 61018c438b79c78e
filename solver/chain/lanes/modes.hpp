// Packs whose lanes are modes. Only kernels.cpp includes this and the kernels' own headers.
#pragma once

#include <cassert>

#include "core/lanes/packs.hpp"
#include "solver/chain/lanes/kernels.hpp"

namespace colonnade::walls::lanes {
namespace {

using colonnade::lanes;  // The enclosing namespace has the same name.

/// The real part of one entry. The imaginary part lies `lanes` further on.
inline const Real* entry(const Pack* row, unsigned column) {
  return reinterpret_cast<const Real*>(row + column / lanes) + column % lanes;
}

inline Scalar get(const Real* at) {
  return {at[0], at[lanes]};
}

/// The sums of neighbouring lanes: a's, and then b's.
inline Lanes fold(Lanes a, Lanes b) {
  return every_second<0>(a, b, each_lane) + every_second<1>(a, b, each_lane);
}

/// The sum over the lanes of each pack.
template <int Count>
[[gnu::always_inline]] inline void add_up(const Pack (&sums)[Count], Scalar (&out)[Count]) {
  Lanes parts[Count];
  for (int r = 0; r < Count; ++r) parts[r] = fold(sums[r].re, sums[r].im);
  for (int r = 0; lanes >= 4 && r < Count / 2; ++r) parts[r] = fold(parts[2 * r], parts[2 * r + 1]);
  static_assert(Count == 4 || lanes == 2);
  if constexpr (lanes >= 8) parts[0] = fold(parts[0], parts[1]);
  if constexpr (lanes >= 16) parts[0] = fold(parts[0], parts[0]);
  __builtin_memcpy(out, parts, sizeof out);
}

inline double total(Lanes a) {
  Real sum = 0;
  for (int i = 0; i < lanes; ++i) sum += a[i];
  return sum;
}

}  // namespace
}  // namespace colonnade::walls::lanes

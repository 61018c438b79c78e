// Vectors whose lanes hold a real and then an imaginary part in turn. For the same files as packs.hpp.
#pragma once

#include "core/lanes/packs.hpp"

namespace colonnade {
namespace {

template <int... Lane>
inline Lanes turned(Lanes v, std::integer_sequence<int, Lane...>) {
  return __builtin_shufflevector(v, -v, (Lane % 2 == 0 ? lanes + Lane + 1 : Lane - 1)...);
}
/// i times each number.
inline Lanes turned(Lanes v) {
  return turned(v, each_lane);
}

/// Each number times a complex factor, or times its conjugate.
template <bool Conjugate>
inline Lanes times(Lanes v, const Real* factor) {
  return Conjugate ? v * factor[0] - turned(v) * factor[1] : v * factor[0] + turned(v) * factor[1];
}

}  // namespace
}  // namespace colonnade

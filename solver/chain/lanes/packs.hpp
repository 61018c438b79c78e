// Complex arithmetic on vectors. Like the rest of a path, it has internal linkage and uses no library code,
// so that the linker cannot hand one instruction set's copy to another.
#pragma once

#include <cassert>
#include <utility>

#include "solver/chain/lanes/kernels.hpp"

namespace colonnade::walls::lanes {
namespace {

template <class Real, int Bytes>
struct Packs {
  /// A block of rows must lie within one pack.
  static constexpr int lanes = Bytes / sizeof(Real) < block_rows ? block_rows : Bytes / sizeof(Real);
  typedef Real Vector __attribute__((vector_size(lanes * sizeof(Real)), may_alias));
  struct __attribute__((may_alias)) Pack {
    Vector re, im;

    Pack() = default;
    Pack(Vector re, Vector im) : re(re), im(im) {}
    // GCC would copy a plain struct in halves of a vector, and stall on reading those back.
    Pack(const Pack& other) : re(other.re), im(other.im) {}
    Pack& operator=(const Pack& other) {
      re = other.re, im = other.im;
      return *this;
    }
  };
  struct Scalar {
    Real re, im;
  };

  static Pack* packs(Real* memory) { return reinterpret_cast<Pack*>(memory); }
  static const Pack* packs(const Real* memory) { return reinterpret_cast<const Pack*>(memory); }
  /// The real part of one entry. The imaginary part lies `lanes` further on.
  static const Real* entry(const Pack* row, unsigned column) {
    return reinterpret_cast<const Real*>(row + column / lanes) + column % lanes;
  }
  static Real* entry(Pack* row, unsigned column) {
    return reinterpret_cast<Real*>(row + column / lanes) + column % lanes;
  }
  static Scalar get(const Real* at) { return {at[0], at[lanes]}; }
  static void set(Real* at, Scalar value) { at[0] = value.re, at[lanes] = value.im; }

  static Pack plus(const Pack& a, const Pack& b) { return {a.re + b.re, a.im + b.im}; }
  static Pack minus(const Pack& a, const Pack& b) { return {a.re - b.re, a.im - b.im}; }
  static Pack scaled(Real a, const Pack& b) { return {a * b.re, a * b.im}; }
  template <class A, class B>
  static B times(const A& a, const B& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  template <class Value>
  static Value inverse(const Value& a) {
    const auto factor = Real{1} / (a.re * a.re + a.im * a.im);
    return {a.re * factor, -a.im * factor};
  }
  template <int Sign = 1, class A, class B>
  static void add_product(B& sum, const A& a, const B& b) {
    if constexpr (Sign > 0) {
      sum.re += a.re * b.re, sum.im += a.re * b.im, sum.re -= a.im * b.im, sum.im += a.im * b.re;
    } else {
      sum.re -= a.re * b.re, sum.im -= a.re * b.im, sum.re += a.im * b.im, sum.im -= a.im * b.re;
    }
  }

  /// The sums of neighbouring lanes: a's, and then b's.
  template <int... Lane>
  static Vector fold(Vector a, Vector b, std::integer_sequence<int, Lane...> /*lanes*/) {
    return __builtin_shufflevector(a, b, (2 * Lane)...) + __builtin_shufflevector(a, b, (2 * Lane + 1)...);
  }

  /// The sum over the lanes of each pack.
  [[gnu::always_inline]] static void add_up(const Pack (&sums)[block_rows], Scalar (&out)[block_rows]) {
    constexpr std::make_integer_sequence<int, lanes> all;
    Vector parts[block_rows];
    for (int r = 0; r < block_rows; ++r) parts[r] = fold(sums[r].re, sums[r].im, all);
    parts[0] = fold(parts[0], parts[1], all);
    parts[1] = fold(parts[2], parts[3], all);
    if constexpr (lanes >= 8) parts[0] = fold(parts[0], parts[1], all);
    if constexpr (lanes >= 16) parts[0] = fold(parts[0], parts[0], all);
    __builtin_memcpy(out, parts, sizeof out);
  }

  static double total(Vector a) {
    Real sum = 0;
    for (int i = 0; i < lanes; ++i) sum += a[i];
    return sum;
  }
};

}  // namespace
}  // namespace colonnade::walls::lanes

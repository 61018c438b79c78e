// Complex arithmetic on vectors, for the source files of dispatch.hpp's tables alone. Like the rest of such a
// file, it has internal linkage, so that the linker cannot hand one instruction set's copy to another.
#pragma once

#include <utility>

#include "core/lanes/dispatch.hpp"

// The build defines these. The defaults are for tools that read a file by itself.
#ifndef COLONNADE_PATH
#define COLONNADE_PATH Portable
#define COLONNADE_REAL double
#endif

namespace colonnade {
namespace {

using Real = COLONNADE_REAL;
constexpr VectorPath this_path = VectorPath::COLONNADE_PATH;
constexpr int register_bytes = static_cast<int>(this_path), lanes = register_bytes / sizeof(Real);
/// Exactly one register. GCC would keep a wider vector in memory, and be many times slower.
typedef Real Lanes __attribute__((vector_size(register_bytes), may_alias));

/// A complex number that is the same for all lanes.
struct __attribute__((may_alias)) Scalar {
  Real re, im;

  static const Scalar* at(const Real* memory) { return reinterpret_cast<const Scalar*>(memory); }
};

/// A complex number for each lane: all real parts, and then all imaginary ones.
struct __attribute__((may_alias)) Pack {
  Lanes re, im;

  Pack() = default;
  Pack(Lanes re, Lanes im) : re(re), im(im) {}
  explicit Pack(Scalar each) : re(each.re - Lanes{}), im(each.im - Lanes{}) {}
  // GCC would copy a plain struct in halves of a vector, and stall on reading those back.
  Pack(const Pack& other) : re(other.re), im(other.im) {}
  Pack& operator=(const Pack& other) {
    re = other.re;
    im = other.im;
    return *this;
  }

  static Pack* at(Real* memory) { return reinterpret_cast<Pack*>(memory); }
  static const Pack* at(const Real* memory) { return reinterpret_cast<const Pack*>(memory); }

  Pack operator+(const Pack& b) const { return {re + b.re, im + b.im}; }
  Pack operator-(const Pack& b) const { return {re - b.re, im - b.im}; }
  friend Pack operator*(Real a, const Pack& b) { return {a * b.re, a * b.im}; }
  friend void add_product(Pack& sum, Real a, const Pack& b) { sum = sum + a * b; }
};

template <class T>
concept ScalarOrPack = requires(T value) {
  value.im;
};

template <ScalarOrPack A, ScalarOrPack B>
inline B operator*(const A& a, const B& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

template <ScalarOrPack T>
inline T reciprocal(const T& a) {
  const auto factor = Real{1} / (a.re * a.re + a.im * a.im);
  return {a.re * factor, -a.im * factor};
}

/// sum += Sign a b, in four fused multiplications and additions.
template <int Sign = 1, ScalarOrPack Sum, ScalarOrPack A, ScalarOrPack B>
inline void add_product(Sum& sum, const A& a, const B& b) {
  sum.re += Sign * (a.re * b.re);
  sum.im += Sign * (a.re * b.im);
  sum.re -= Sign * (a.im * b.im);
  sum.im += Sign * (a.im * b.re);
}

/// Every second lane of a and then of b, from lane `First`.
template <int First, int... Lane>
inline Lanes every_second(Lanes a, Lanes b, std::integer_sequence<int, Lane...>) {
  return __builtin_shufflevector(a, b, (2 * Lane + First)...);
}
constexpr std::make_integer_sequence<int, lanes> each_lane{};

}  // namespace
}  // namespace colonnade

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
constexpr int register_bytes = static_cast<int>(this_path), register_lanes = register_bytes / sizeof(Real);

/// A complex number that is the same for all lanes.
struct __attribute__((may_alias)) Scalar {
  Real re, im;

  static const Scalar* at(const Real* memory) { return reinterpret_cast<const Scalar*>(memory); }
};

/// A complex number for each lane: all real parts, and then all imaginary ones.
template <int Lanes>
struct __attribute__((may_alias)) PackOf {
  typedef Real Vector __attribute__((vector_size(Lanes * sizeof(Real)), may_alias));
  Vector re, im;

  PackOf() = default;
  PackOf(Vector re, Vector im) : re(re), im(im) {}
  explicit PackOf(Scalar each) : re(each.re - Vector{}), im(each.im - Vector{}) {}
  // GCC would copy a plain struct in halves of a vector, and stall on reading those back.
  PackOf(const PackOf& other) : re(other.re), im(other.im) {}
  PackOf& operator=(const PackOf& other) {
    re = other.re;
    im = other.im;
    return *this;
  }

  static PackOf* at(Real* memory) { return reinterpret_cast<PackOf*>(memory); }
  static const PackOf* at(const Real* memory) { return reinterpret_cast<const PackOf*>(memory); }

  PackOf operator+(const PackOf& b) const { return {re + b.re, im + b.im}; }
  PackOf operator-(const PackOf& b) const { return {re - b.re, im - b.im}; }
  friend PackOf operator*(Real a, const PackOf& b) { return {a * b.re, a * b.im}; }
  friend void add_product(PackOf& sum, Real a, const PackOf& b) { sum = sum + a * b; }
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

/// The vector whose lane i is number From(i) among the lanes of a and then of b.
template <int (*From)(int), class Vector>
inline Vector shuffled(Vector a, Vector b) {
  return [&]<int... Lane>(std::integer_sequence<int, Lane...>)->Vector {
    return __builtin_shufflevector(a, b, From(Lane)...);
  }
  (std::make_integer_sequence<int, sizeof(Vector) / sizeof(Real)>{});
}
template <int First>
constexpr int every_second(int lane) {
  return 2 * lane + First;
}

}  // namespace
}  // namespace colonnade

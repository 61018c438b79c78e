// Four complex numbers in single precision, which fill one vector of AVX. Sums of waves carry their channels
// in these. In a function that is COLONNADE_WIDE, each operation here is an instruction or two.
#pragma once

#include <complex>

#include "core/numbers.hpp"

namespace colonnade {

struct alignas(32) Quad {
  typedef float Parts __attribute__((vector_size(32)));
  Parts parts{};  ///< The real and the imaginary part of each channel in turn.

  std::complex<float> operator[](int channel) const { return {parts[2 * channel], parts[2 * channel + 1]}; }
  void set(int channel, Complex value) {
    parts[2 * channel] = static_cast<float>(value.real());
    parts[2 * channel + 1] = static_cast<float>(value.imag());
  }
  void operator+=(const Quad& other) { parts += other.parts; }
};

/// One of the channels of some quads that follow each other.
inline std::complex<float> channel_of(const Quad* quads, Index channel) {
  const auto* parts = reinterpret_cast<const float*>(quads) + 2 * channel;
  return {parts[0], parts[1]};
}

/// The floats of a quad in another order.
template <int... Lane>
inline Quad shuffled(const Quad& a) {
  return {__builtin_shufflevector(a.parts, a.parts, Lane...)};
}

inline Quad operator+(const Quad& a, const Quad& b) {
  return {a.parts + b.parts};
}
inline Quad operator-(const Quad& a, const Quad& b) {
  return {a.parts - b.parts};
}
inline Quad operator*(float factor, const Quad& a) {
  return {factor * a.parts};
}
/// i a.
inline Quad turned(const Quad& a) {
  return {shuffled<1, 0, 3, 2, 5, 4, 7, 6>(a).parts * Quad::Parts{-1, 1, -1, 1, -1, 1, -1, 1}};
}
inline Quad conjugated(const Quad& a) {
  return {a.parts * Quad::Parts{1, -1, 1, -1, 1, -1, 1, -1}};
}
inline Quad operator*(std::complex<float> factor, const Quad& a) {
  return factor.real() * a + factor.imag() * turned(a);
}

/// A sum of complex products. It keeps the real and imaginary parts of one factor apart until the end.
struct QuadSum {
  Quad by_real, by_imaginary;

  void add(std::complex<float> factor, const Quad& a) {
    by_real += factor.real() * a;
    by_imaginary += factor.imag() * a;
  }
  /// Channel by channel.
  void add(const Quad& factors, const Quad& a) {
    by_real.parts += shuffled<0, 0, 2, 2, 4, 4, 6, 6>(factors).parts * a.parts;
    by_imaginary.parts += shuffled<1, 1, 3, 3, 5, 5, 7, 7>(factors).parts * a.parts;
  }
  Quad total() const { return by_real + turned(by_imaginary); }
};

}  // namespace colonnade

// Products of complex arrays, entry by entry, written in real numbers so that the compiler vectorizes them.
// The result may be one of the factors, but may not overlap one otherwise.
#pragma once

#include "core/numbers.hpp"

namespace colonnade {

/// out = a b.
template <class Real>
void set_products(const std::complex<Real>* a, const std::complex<Real>* b, Index count,
                  std::complex<Real>* out) {
  const auto *u = reinterpret_cast<const Real*>(a), *v = reinterpret_cast<const Real*>(b);
  auto* w = reinterpret_cast<Real*>(out);
#pragma omp simd
  for (Index i = 0; i < 2 * count; i += 2) {
    const Real re = u[i] * v[i] - u[i + 1] * v[i + 1], im = u[i] * v[i + 1] + u[i + 1] * v[i];
    w[i] = re;
    w[i + 1] = im;
  }
}

/// out += scale a b.
template <class Real>
void add_products(const std::complex<Real>* a, const std::complex<Real>* b, Index count,
                  std::complex<Real>* out, Real scale = 1) {
  const auto *u = reinterpret_cast<const Real*>(a), *v = reinterpret_cast<const Real*>(b);
  auto* w = reinterpret_cast<Real*>(out);
#pragma omp simd
  for (Index i = 0; i < 2 * count; i += 2) {
    const Real re = u[i] * v[i] - u[i + 1] * v[i + 1], im = u[i] * v[i + 1] + u[i + 1] * v[i];
    w[i] += scale * re;
    w[i + 1] += scale * im;
  }
}

/// The sum of a b, with no conjugate, in double precision.
template <class Real>
Complex sum_products(const std::complex<Real>* a, const std::complex<Real>* b, Index count) {
  const auto *u = reinterpret_cast<const Real*>(a), *v = reinterpret_cast<const Real*>(b);
  double re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
  for (Index i = 0; i < 2 * count; i += 2) {
    re += u[i] * v[i] - u[i + 1] * v[i + 1];
    im += u[i] * v[i + 1] + u[i + 1] * v[i];
  }
  return {re, im};
}

}  // namespace colonnade

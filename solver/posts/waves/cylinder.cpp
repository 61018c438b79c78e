#include "solver/posts/waves/cylinder.hpp"

#include <cmath>
#include <utility>

#include "core/special/hankel.hpp"

namespace colonnade::posts {

void scaled_hankels(Complex z, std::span<Complex> h) {
  // H_n(-conj z) = -(-1)^n conj H_n(z).
  const bool is_left = z.real() < 0;
  const Hankel first = scaled_hankel(is_left ? -std::conj(z) : z);
  h[0] = is_left ? -std::conj(first.h0) : first.h0;
  h[1] = is_left ? std::conj(first.h1) : first.h1;
  const Complex step = 2.0 / z;
  for (std::size_t n = 1; n + 1 < h.size(); ++n) h[n + 1] = static_cast<double>(n) * step * h[n] - h[n - 1];
}

void scaled_bessels(Complex z, std::span<Complex> j, std::span<Complex> h) {
  scaled_hankels(z, h);
  // The recurrence is stable downwards. It forgets its start within a few cube roots of |z| past the turning
  // point, and the Wronskian with H then gives the size.
  constexpr double large = 1e100;
  const double size = std::sqrt(std::norm(z));
  const auto count = static_cast<int>(j.size());
  const int start = std::max(count, static_cast<int>(size)) + 8 + static_cast<int>(7 * std::cbrt(size));
  const Complex step = 2.0 / z;
  Complex above = 0, here = 1;
  for (int n = start; n > 0; --n) {
    above = std::exchange(here, static_cast<double>(n) * step * here - above);
    if (n <= count) j[n - 1] = here;
    if (std::abs(here.real()) + std::abs(here.imag()) < large) continue;
    above /= large;
    here /= large;
    for (int i = n - 1; i < count; ++i) j[i] /= large;
  }
  const Complex factor = imaginary_unit * step / (pi * (above * h[0] - here * h[1]));
  for (Complex& value : j) value *= factor;
}

}  // namespace colonnade::posts

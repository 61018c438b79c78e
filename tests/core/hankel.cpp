#include "core/special/hankel.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace colonnade {

TEST_CASE("Hankel functions of a real argument match the standard library's Bessel functions") {
  for (long double z = 1e-6; z < 60; z *= 1.07) {
    const Hankel h = hankel(static_cast<double>(z));
    const Complex h0(std::cyl_bessel_jl(0, z), std::cyl_neumannl(0, z));
    const Complex h1(std::cyl_bessel_jl(1, z), std::cyl_neumannl(1, z));
    CHECK(std::abs(h.h0 / h0 - 1.0) < 1e-13);
    CHECK(std::abs(h.h1 / h1 - 1.0) < 1e-13);
  }
}

TEST_CASE("Hankel functions keep their phase at a million radians") {
  const double z = 1e6;
  const Complex expected = std::polar(std::sqrt(2 / (pi * z)), z) * std::polar(1.0, -pi / 4 - 1 / (8 * z));
  CHECK(std::abs(hankel(z).h0 / expected - 1.0) < 1e-12);
}

TEST_CASE("Hankel functions of a complex argument match their integrals over exp(i z cosh t)") {
  constexpr double step = 0.002;
  for (const double angle : {0.3, 0.9, pi / 2}) {
    for (double size = 0.05; size < 100; size *= 1.6) {
      const Complex z = std::polar(size, angle);
      Complex h0 = 0, h1 = 0;
      for (double t = step / 2; t < 9; t += step) {
        const Complex wave = std::exp(imaginary_unit * z * std::cosh(t));
        h0 += wave * Complex(0, -2 * step / pi);
        h1 -= wave * std::cosh(t) * (2 * step / pi);
      }
      CHECK(std::abs(hankel(z).h0 / h0 - 1.0) < 1e-12);
      CHECK(std::abs(hankel(z).h1 / h1 - 1.0) < 1e-12);
    }
  }
}

}  // namespace colonnade

#include "solver/background/green/stack.hpp"

#include <doctest/doctest.h>

#include "solver/background/stacks.hpp"

namespace colonnade {
namespace {

constexpr double vacuum_k = 2 * pi;

Complex normal_wavenumber(Complex permittivity, double kx) {
  return std::sqrt(vacuum_k * vacuum_k * permittivity - kx * kx);
}

Complex fresnel(Polarization polarization, Complex from, Complex to, double kx) {
  const Complex a = normal_wavenumber(from, kx), b = normal_wavenumber(to, kx);
  return polarization == Polarization::TE ? (a - b) / (a + b) : (a * to - b * from) / (a * to + b * from);
}

}  // namespace

TEST_CASE("One face reflects and transmits by Fresnel's formulas") {
  for (const Polarization polarization : stacks::both) {
    const Medium medium = stacks::glass(polarization);
    for (const double kx : {0.0, 0.6 * vacuum_k, -0.99 * vacuum_k, 1.3 * vacuum_k}) {
      const StackSpectrum spectrum(medium, kx);
      const Complex r = fresnel(polarization, 2.25, 1, kx);
      CHECK(std::abs(spectrum.reflection(Side::Below) - r) < 1e-13);
      CHECK(std::abs(spectrum.reflection(Side::Above) + r) < 1e-13);
      const Complex onward = std::exp(imaginary_unit * normal_wavenumber(1, kx) * 0.3);
      CHECK(std::abs(spectrum.plane_wave(Side::Below, 0.3).value - (1.0 + r) * onward) < 1e-13);
    }
  }
}

TEST_CASE("A film follows Airy's formula, however thick and lossy") {
  for (const Polarization polarization : stacks::both) {
    for (const Complex film : {Complex(4), Complex(12, 0.5), stacks::gold}) {
      for (const double thickness : {0.02, 0.7, 3000.0}) {
        const Medium medium{1, polarization, {2.25, film, 1.0}, {0, thickness}};
        const double kx = 0.8 * vacuum_k;
        const Complex a = fresnel(polarization, 2.25, film, kx), b = fresnel(polarization, film, 1, kx);
        const Complex pass = std::exp(imaginary_unit * normal_wavenumber(film, kx) * thickness);
        const Complex echoes = 1.0 + a * b * pass * pass;
        const StackSpectrum spectrum(medium, kx);
        CHECK(std::abs(spectrum.reflection(Side::Below) - (a + b * pass * pass) / echoes) < 1e-10);
        CHECK(std::abs(spectrum.transmission(Side::Below) - (1.0 + a) * (1.0 + b) * pass / echoes) < 1e-10);
      }
    }
  }
}

TEST_CASE("Light that grazes an inner layer conserves its power") {
  const Medium medium{1, Polarization::TE, {2.25, 1.0, 2.25}, {0, 0.3}};
  const StackSpectrum spectrum(medium, vacuum_k);
  CHECK(std::norm(spectrum.reflection(Side::Below)) + std::norm(spectrum.transmission(Side::Below)) ==
        doctest::Approx(1).epsilon(1e-6));
}

TEST_CASE("The 1D Green's function is symmetric, continuous at faces, and kinked at its source") {
  for (const Polarization polarization : stacks::both) {
    const Medium medium = stacks::mirrored(polarization);
    const StackSpectrum spectrum(medium, Complex(1.2, -0.05) * vacuum_k);
    constexpr double nudge = 1e-11;
    for (const double source : {-0.9, -0.61, -0.2, 0.1, 0.5}) {
      for (int face = 0; face < 4; ++face) {
        const double y = medium.faces[face];
        const SpectralGreen below = spectrum.green(y - nudge, source), above = spectrum.green(y, source);
        CHECK(std::abs(below.value - above.value) < 1e-7);
        CHECK(std::abs(below.by_target / slope_divisor(medium, face) -
                       above.by_target / slope_divisor(medium, face + 1)) < 1e-7);
        const SpectralGreen swapped = spectrum.green(source, y);
        CHECK(std::abs(swapped.value - above.value) < 1e-12);
        CHECK(std::abs(swapped.by_source - above.by_target) < 1e-11);
      }
      const Complex kink =
          spectrum.green(source + nudge, source).by_target - spectrum.green(source - nudge, source).by_target;
      CHECK(std::abs(kink / slope_divisor(medium, medium.layer_at(source)) + 1.0) < 1e-7);
    }
  }
}

}  // namespace colonnade

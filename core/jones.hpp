// The named polarizations of three dimensions. solver/background/sources/space_source.hpp defines them.
#pragma once

#include <cmath>

#include "core/numbers.hpp"

namespace colonnade {

/// exp(i angle). At a multiple of a right angle one part is exactly 0, so that a mirror stays exact.
inline Complex unit_vector(double angle) {
  constexpr double rounding = 1e-14;
  const auto exact = [](double part) { return std::abs(part) < rounding ? 0 : part; };
  return {exact(std::cos(angle)), exact(std::sin(angle))};
}

/// For a wave that travels at this azimuth, in radians, and upwards or downwards.
inline Jones jones_of(SpacePolarization polarization, double azimuth, bool upwards) {
  const Complex along = unit_vector(azimuth);
  const double half = std::sqrt(0.5), turn = upwards ? half : -half;
  const std::array<Jones, 6> all{{{1, 0},
                                  {0, 1},
                                  {-along.imag(), along.real()},
                                  {along.real(), along.imag()},
                                  {half, Complex(0, turn)},
                                  {half, Complex(0, -turn)}}};
  return all[static_cast<std::size_t>(polarization)];
}

}  // namespace colonnade

// The perfect round lens: it puts all the power P on its aperture into a flat spectrum of Ex. With c the
// cosine of the aperture's half-angle as seen from the focus, and n the index there, its focus has
//     |Ex|^2 = P n pi [(1 - c^2) / 2 + (1 - c^3) / 3]^2 / (wavelength^2 2 (1 - c^3) / 3).
#pragma once

#include <cmath>

#include "core/numbers.hpp"

namespace colonnade {

inline double airy_peak(double power, double half_angle, double index, double wavelength) {
  const double c = std::cos(half_angle), rest = 2 * std::pow(std::sin(half_angle / 2), 2);
  const double squares = rest * (1 + c) / 2, cubes = rest * (1 + c + c * c) / 3;
  return power * index * pi * std::pow(squares + cubes, 2) / (wavelength * wavelength * 2 * cubes);
}

}  // namespace colonnade

// Backgrounds that the tests of the Green's functions share. The wavelength is 1.
#pragma once

#include "solver/background/green/green.hpp"

namespace colonnade {

/// One value of a Green's function, with a set-up of its own.
inline Complex green(const Medium& medium, Component component, Point at, Component source, Point source_at) {
  const double x = at.x - source_at.x;
  Complex value;
  Green(medium, {{source, source_at.y}}, {{component, at.y}}, std::abs(x)).field(x, 0, {&value, 1});
  return value;
}

}  // namespace colonnade

namespace colonnade::stacks {

inline constexpr Polarization both[] = {Polarization::TE, Polarization::TM};
inline constexpr Complex gold{-115, 11};

inline Medium glass(Polarization polarization) {
  return {1, polarization, {2.25, 1.0}, {0}};
}

inline Medium slab(Polarization polarization, double thickness = 0.45, Complex core = 2.2) {
  return {1, polarization, {1.0, core, 1.0}, {-thickness, 0}};
}

/// 220 nm of silicon on an oxide and a silicon handle, at 1550 nm.
inline Medium soi(Polarization polarization, double oxide = 1.29) {
  return {1, polarization, {12.1, 2.085, 12.1, 1.0}, {-oxide, 0, 0.142}};
}

/// A lossy guide over a metal film on glass.
inline Medium mirrored(Polarization polarization) {
  return {1, polarization, {2.25, gold, 2.1, {4, 1e-3}, 1.0}, {-0.62, -0.6, 0, 0.3}};
}

}  // namespace colonnade::stacks

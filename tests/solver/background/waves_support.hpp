// Backgrounds and small helpers for the tests of sources and probes. The wavelength is 1.
#pragma once

#include <doctest/doctest.h>

#include "solver/background/sources/source.hpp"

namespace colonnade::waves_test {

inline constexpr std::array<Polarization, 2> both{Polarization::TE, Polarization::TM};

inline Medium vacuum(Polarization polarization) {
  return {1, polarization, {1.0}, {}};
}
inline Medium on_glass(Polarization polarization) {
  return {1, polarization, {2.25, 1.0}, {0}};
}
/// A film on glass that guides one or two modes.
inline Medium waveguide(Polarization polarization) {
  return {1, polarization, {2.1, 4.0, 1.0}, {-0.3, 0}};
}

inline std::shared_ptr<const Source> bare(const SourceSpec& spec, const Medium& medium) {
  return make_source(spec, medium, {});
}

inline double relative(Complex value, Complex truth) {
  return std::abs(value - truth) / std::abs(truth);
}

/// The integral of `function`, by the midpoint rule.
template <class Function>
double integral(Interval range, int count, Function&& function) {
  const double step = range.length() / count;
  double sum = 0;
  for (int i = 0; i < count; ++i) sum += function(range.low + (i + 0.5) * step);
  return sum * step;
}

}  // namespace colonnade::waves_test

// What differs between TE and TM in the formulas that they share. The field along z is u = Ez or Hz, and
//   div(grad u / p) + k^2 (permittivity / p) u = 0.
#pragma once

#include <array>

#include "core/scene.hpp"

namespace colonnade {

constexpr const char* name_of(Polarization polarization) {
  return polarization == Polarization::TE ? "TE" : "TM";
}

/// u, and the other field's components along x and y.
constexpr std::array<Component, 3> components_of(Polarization polarization) {
  if (polarization == Polarization::TE) return {Component::Ez, Component::Hx, Component::Hy};
  return {Component::Hz, Component::Ex, Component::Ey};
}

/// The values of those three components: Ez, Hx, Hy in TE, and Hz, Ex, Ey in TM.
struct Fields {
  Complex z, x, y;

  /// Zero for a component that the polarization lacks.
  Complex component(Component which, Polarization polarization) const {
    const auto [along_z, along_x, along_y] = components_of(polarization);
    return which == along_z ? z : which == along_x ? x : which == along_y ? y : 0;
  }
};

constexpr const char* name_of(Component component) {
  return std::array{"Ex", "Ey", "Ez", "Hx", "Hy", "Hz"}[static_cast<std::size_t>(component)];
}

/// p.
inline Complex slope_divisor(Polarization polarization, Complex permittivity) {
  return polarization == Polarization::TE ? 1 : permittivity;
}

/// Exchanging E and H changes a sign in Maxwell's equations. It shows in the fields across z, in the flow of
/// power, and where time is reversed.
constexpr double duality_sign(Polarization polarization) {
  return polarization == Polarization::TE ? 1 : -1;
}

/// What light that travels along y sees of a tensor.
inline Complex seen_along_y(const Permittivity& tensor, Polarization polarization) {
  return polarization == Polarization::TE ? tensor.zz : tensor.xx;
}

}  // namespace colonnade

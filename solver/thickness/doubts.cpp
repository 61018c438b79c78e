#include "solver/thickness/doubts.hpp"

#include <fmt/format.h>

#include "solver/thickness/corners.hpp"

namespace colonnade::walls {
namespace {

/// From this loss tangent on, a trapped plasmon has died out before it reaches the finest element.
constexpr double damping_loss = 0.1;

std::optional<std::string> corner_warning(const Medium& medium, const Scene& scene) {
  for (const PlasmonicFace& face : plasmonic_faces(medium, scene)) {
    const bool damped = face.metal.imag() > -damping_loss * face.metal.real();
    if (damped || !face.traps()) continue;
    return fmt::format(
        "At y = {:g}, a metal of permittivity {:.3g}{:+.3g}i may meet one of {:.3g} in a corner. In TM such "
        "a corner "
        "traps a plasmon, and the result depends on how sharp it really is: the absorption and the near "
        "field "
        "may be several percent off, whatever the estimated error.",
        face.y * medium.wavelength, face.metal.real(), face.metal.imag(), face.dielectric);
  }
  return {};
}

}  // namespace

std::vector<std::string> doubts_about(const Setting& setting) {
  if (auto text = corner_warning(setting.medium, setting.scene)) return {std::move(*text)};
  return {};
}

}  // namespace colonnade::walls

#include "walls/doubts.hpp"

#include <fmt/format.h>

#include "walls/corners.hpp"
#include "walls/grading.hpp"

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

/// The point is in wavelengths. A row counts wherever it may have a pillar.
bool touches_loss(Point point, const Medium& medium, const std::vector<Block>& shapes,
                  const std::vector<Block>& rows) {
  const auto touches = [&](const Block& block) {
    return absorbs(block.permittivity) && distance(block.box, point) < least_size;
  };
  if (std::any_of(rows.begin(), rows.end(), touches)) return true;
  for (auto shape = shapes.rbegin(); shape != shapes.rend(); ++shape) {
    if (touches(*shape)) return true;
    const auto is_well_in = [](Interval range, double at) {
      return contains({range.low + least_size, range.high - least_size}, at);
    };
    if (is_well_in(shape->box.x, point.x) && is_well_in(shape->box.y, point.y)) return false;
  }
  const auto layer_at = [&](double y) { return medium.permittivity[medium.layer_at(y * medium.wavelength)]; };
  // Within an absorbing layer, no power is reported at all.
  return !absorbs(layer_at(point.y)) &&
         (absorbs(layer_at(point.y - least_size)) || absorbs(layer_at(point.y + least_size)));
}

std::optional<std::string> dipole_warning(const Setting& setting) {
  if (setting.medium.polarization == Polarization::TE) return {};
  const double unit = setting.medium.wavelength;
  const std::vector<Block> shapes = blocks_of(setting.scene.shapes, unit),
                           rows = blocks_of(setting.scene.rows, unit);
  for (const Light& light : setting.lights) {
    const auto* dipole = std::get_if<Dipole>(&light.spec);
    if (dipole == nullptr ||
        !touches_loss({dipole->at.x / unit, dipole->at.y / unit}, setting.medium, shapes, rows))
      continue;
    return fmt::format(
        "The dipole at [{:g}, {:g}] lies in or on a material that absorbs, or where a pillar of one may "
        "stand. In TM its near field then loses an infinite power, so `power` has no limit. The fields away "
        "from it are right. Move it off that material.",
        dipole->at.x, dipole->at.y);
  }
  return {};
}

}  // namespace

std::vector<std::string> doubts_about(const Setting& setting) {
  std::vector<std::string> all;
  for (const auto& text : {corner_warning(setting.medium, setting.scene), dipole_warning(setting)}) {
    if (text) all.push_back(*text);
  }
  return all;
}

}  // namespace colonnade::walls

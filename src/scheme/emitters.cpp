#include "scheme/emitters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/permittivity_map.hpp"
#include "solver/waves/half_space.hpp"

namespace colonnade {
namespace {

/// In wavelengths. At optical ones this is an atom, so a dipole that is nearer to a material touches it.
constexpr double touching = 2e-4;
/// Of the accuracy: how much the incident power may change with the place where it is taken.
constexpr double ambiguous_share = 0.2;

bool absorbs_in_plane(const Permittivity& tensor, double tangent) {
  return absorbs(tensor.xx, tangent) || absorbs(tensor.yy, tangent);
}

/// Whether a material with more than this loss tangent lies within `reach` of the point along x and y.
bool has_loss_near(Point point, double reach, double tangent, const Setting& setting) {
  // A row counts wherever it may have a pillar, and wherever it may have none.
  Edges full, empty(setting.scene.rows.size());
  for (const PillarRow& row : setting.scene.rows) full.push_back({row.x.low, row.x.high});
  for (const Edges* edges : {&full, &empty}) {
    const PermittivityMap map(setting.medium, setting.scene, *edges);
    for (const double x : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
      for (const double y : {-1.0, -0.5, 0.0, 0.5, 1.0})
        if (absorbs_in_plane(map.at({point.x + x * reach, point.y + y * reach}), tangent)) return true;
    }
  }
  return false;
}

std::optional<std::string> dipole_doubt(const Dipole& dipole, const Setting& setting) {
  const double reach = touching * setting.medium.wavelength;
  if (setting.medium.polarization == Polarization::TE ||
      !has_loss_near(dipole.at, reach, faint_loss, setting))
    return {};
  const bool strongly = has_loss_near(dipole.at, reach, weak_loss, setting);
  return fmt::format(
      "The dipole at [{:g}, {:g}] lies in or on a material that absorbs, or where a pillar of one may stand. "
      "In TM its "
      "near field then loses an infinite power, {}. The fields away from it are right. Move it off that "
      "material.",
      dipole.at.x, dipole.at.y,
      strongly ? "so it has no `power`, or one without a limit"
               : "which `power` leaves out, since the loss is weak");
}

/// `height` is where the wave has its stated amplitude, and `spread` how far apart its rays reach the device.
std::optional<std::string> wave_doubt(Side from, double angle, double height, double spread,
                                      const Setting& setting) {
  const HalfSpace in(setting.medium, from);
  Interval y = hull(device_box(setting.scene).y, {height, height});
  y = hull(y, {in.face, in.face});
  // The reflected wave trades power with the incoming one over about a radian.
  const double path = (y.length() + spread * std::abs(std::sin(angle)) + 1 / in.k.real()) / std::cos(angle);
  const double change = -std::expm1(-2 * std::abs(in.k.imag()) * path);
  if (change <= ambiguous_share * setting.accuracy) return {};
  return fmt::format(
      "The light comes from {} the stack, through a layer that absorbs, with the index {:.4g}{:+.3g}i. The "
      "incident "
      "power then depends on where it is taken, here by about {:.2g}%, so its shares are not defined: those "
      "in `power` "
      "may pass 0 or 1. The fields are right. End the background with a layer that does not absorb.",
      from == Side::Below ? "below" : "above", in.k.real() / in.vacuum_k, in.k.imag() / in.vacuum_k,
      100 * change);
}

}  // namespace

Permittivity material_at(Point point, const Medium& medium, const Scene& scene, const Edges& edges) {
  Permittivity found = PermittivityMap(medium, scene, edges).at(point);
  const int layer = medium.layer_at(point.y);
  if (found == Permittivity::isotropic(medium.permittivity[layer]))
    found.xx = medium.permittivity_across(layer);
  return found;
}

bool has_finite_power(const Permittivity& host, Polarization polarization) {
  return polarization == Polarization::TE || !absorbs_in_plane(host, weak_loss);
}

double uniform_power(const Dipole& dipole, const Medium& medium, const Permittivity& host) {
  if (medium.polarization == Polarization::TE)
    return (1 - std::arg(host.zz) / pi) / (4 * medium.wavenumber());
  // sqrt(det permittivity) d . permittivity^-1 d / 8.
  const double x = std::sin(dipole.angle), y = std::cos(dipole.angle);
  const Complex form = host.yy * x * x + host.xx * y * y - 2.0 * host.xy * x * y;
  return std::abs(form / std::sqrt(host.xx * host.yy - host.xy * host.xy)) / (8 * medium.wavenumber());
}

bool any_layer_absorbs(const Medium& medium) {
  const auto is_absorbing = [](Complex permittivity) { return absorbs(permittivity); };
  return std::ranges::any_of(medium.permittivity, is_absorbing) ||
         std::ranges::any_of(medium.crystal_xx, is_absorbing);
}

bool has_quenched_dipole(const Setting& setting, double distance) {
  if (setting.medium.polarization == Polarization::TE) return false;
  return std::ranges::any_of(setting.lights, [&](const Light& light) {
    const auto* dipole = std::get_if<Dipole>(&light.spec);
    if (dipole == nullptr) return false;
    const auto [x, y] = dipole->at;
    const Box box = device_box(setting.scene);
    return overlap(box.x, {x - distance, x + distance}) && overlap(box.y, {y - distance, y + distance}) &&
           has_loss_near(dipole->at, distance, weak_loss, setting);
  });
}

std::vector<std::string> source_doubts(const Setting& setting) {
  for (const Light& light : setting.lights) {
    std::optional<std::string> text;
    if (const auto* dipole = std::get_if<Dipole>(&light.spec)) text = dipole_doubt(*dipole, setting);
    if (const auto* wave = std::get_if<PlaneWave>(&light.spec))
      text = wave_doubt(wave->from, wave->angle, 0, 0, setting);
    if (const auto* beam = std::get_if<GaussianBeam>(&light.spec))
      text = wave_doubt(beam->from, beam->angle, beam->center.y, beam->waist, setting);
    if (const auto* samples = std::get_if<Samples>(&light.spec))
      text = wave_doubt(samples->from, 0, samples->y, 0, setting);
    // Many cases would all say the same.
    if (text) return {std::move(*text)};
  }
  return {};
}

}  // namespace colonnade

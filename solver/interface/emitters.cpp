#include "solver/interface/emitters.hpp"

#include <fmt/format.h>

#include "core/permittivity_map.hpp"
#include "solver/background/sources/half_space.hpp"

namespace colonnade {
namespace {

/// In wavelengths. At optical ones this is an atom, so a dipole that is nearer to a material touches it.
constexpr double touching = 2e-4;

bool absorbs_in_plane(const Permittivity& tensor, double tangent) {
  return absorbs(tensor.xx, tangent) || absorbs(tensor.yy, tangent);
}

/// Whether a material with more than this loss tangent lies within `reach` of the point along x and y.
bool has_loss_near(Point point, double reach, double tangent, const Setting& setting, const Edges& edges) {
  const PermittivityMap map(setting.medium, setting.scene, edges);
  for (const double x : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
    if (!setting.ends.includes(point.x + x * reach)) continue;
    for (const double y : {-1.0, -0.5, 0.0, 0.5, 1.0})
      if (absorbs_in_plane(map.at({point.x + x * reach, point.y + y * reach}), tangent)) return true;
  }
  return false;
}

/// The design whose rows are all full, and the one whose rows are all empty.
std::array<Edges, 2> extremes(const Scene& scene) {
  Edges full;
  for (const PillarRow& row : scene.rows) full.push_back({row.x.low, row.x.high});
  return {full, Edges(scene.rows.size())};
}

bool touches_loss(const Dipole& dipole, double tangent, const Setting& setting, const Edges& edges) {
  return setting.medium.polarization == Polarization::TM &&
         has_loss_near(dipole.at, touching * setting.medium.wavelength, tangent, setting, edges);
}

std::string infinite_power(const Dipole& dipole) {
  return fmt::format(
      "The dipole at [{:g}, {:g}] lies in or on a material that absorbs. Its near field then loses an "
      "infinite power, so the case has no `power`. The fields away from it are right. Move it off that "
      "material.",
      dipole.at.x, dipole.at.y);
}

std::optional<std::string> dipole_doubt(const Dipole& dipole, const Setting& setting) {
  if (always_infinite(dipole, setting)) return infinite_power(dipole);
  const auto is_lossy = [&](const Edges& edges) {
    return touches_loss(dipole, transparent_loss_tangent, setting, edges);
  };
  if (!std::ranges::all_of(extremes(setting.scene), is_lossy)) return {};
  return fmt::format(
      "The dipole at [{:g}, {:g}] lies in or on a material that absorbs weakly. `power` leaves out the loss "
      "in its near field, which has no limit.",
      dipole.at.x, dipole.at.y);
}

/// `height` is where the wave has its stated amplitude, and `spread` how far apart its rays reach the device.
std::optional<std::string> wave_doubt(Side from, double angle, double height, double spread,
                                      const Setting& setting) {
  const HalfSpace in(setting.medium, from);
  Interval y = hull(bounds(setting.scene).y, {height, height});
  y = hull(y, {in.face, in.face});
  // The reflected wave trades power with the incoming one over about a radian.
  const double path = (y.length() + spread * std::abs(std::sin(angle)) + 1 / in.k.real()) / std::cos(angle);
  const double change = -std::expm1(-2 * std::abs(in.k.imag()) * path);
  if (change <= setting.accuracy) return {};
  return fmt::format(
      "The light comes from {} the stack, through a layer that absorbs, with the index {:.4g}{:+.3g}i. "
      "The incident power then depends on where it is taken, here by about {:.2g}%, so its shares are not "
      "defined, and `power` leaves them out. The fields are right. End the background with a layer that does "
      "not absorb.",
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
  return polarization == Polarization::TE || !absorbs_in_plane(host, quenching_loss_tangent);
}

double uniform_power(const Dipole& dipole, const Medium& medium, const Permittivity& host) {
  if (medium.polarization == Polarization::TE)
    return (1 - std::arg(host.zz) / pi) / (4 * medium.wavenumber());
  // sqrt(det permittivity) d . permittivity^-1 d / 8.
  const double x = std::sin(dipole.angle), y = std::cos(dipole.angle);
  const Complex form = host.yy * x * x + host.xx * y * y - 2.0 * host.xy * x * y;
  return std::abs(form / std::sqrt(host.xx * host.yy - host.xy * host.xy)) / (8 * medium.wavenumber());
}

bool has_quenched_dipole(const Setting& setting, double distance) {
  if (setting.medium.polarization == Polarization::TE) return false;
  return std::ranges::any_of(setting.lights, [&](const Light& light) {
    const auto* dipole = std::get_if<Dipole>(&light.spec);
    if (dipole == nullptr) return false;
    const auto [x, y] = dipole->at;
    const Box box = bounds(setting.scene);
    return overlap(box.x, {x - distance, x + distance}) && overlap(box.y, {y - distance, y + distance}) &&
           std::ranges::any_of(extremes(setting.scene), [&](const Edges& edges) {
             return has_loss_near(dipole->at, distance, quenching_loss_tangent, setting, edges);
           });
  });
}

std::optional<std::string> undefined_power(const SourceSpec& source, const Setting& setting,
                                           const Edges& edges) {
  if (const auto* dipole = std::get_if<Dipole>(&source);
      dipole != nullptr && touches_loss(*dipole, quenching_loss_tangent, setting, edges))
    return infinite_power(*dipole);
  if (const auto* wave = std::get_if<PlaneWave>(&source))
    return wave_doubt(wave->from, wave->angle, 0, 0, setting);
  if (const auto* beam = std::get_if<GaussianBeam>(&source))
    return wave_doubt(beam->from, beam->angle, beam->center.y, beam->waist, setting);
  if (const auto* samples = std::get_if<Samples>(&source))
    return wave_doubt(samples->from, 0, samples->y, 0, setting);
  return {};
}

bool always_infinite(const Dipole& dipole, const Setting& setting) {
  return std::ranges::all_of(extremes(setting.scene), [&](const Edges& edges) {
    return touches_loss(dipole, quenching_loss_tangent, setting, edges);
  });
}

std::vector<std::string> source_doubts(const Setting& setting) {
  for (const Light& light : setting.lights) {
    const auto* dipole = std::get_if<Dipole>(&light.spec);
    std::optional<std::string> text =
        dipole != nullptr ? dipole_doubt(*dipole, setting) : undefined_power(light.spec, setting, {});
    // Many cases would all say the same.
    if (text) return {std::move(*text)};
  }
  return {};
}

}  // namespace colonnade

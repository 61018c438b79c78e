#include "solver/boundary/fields.hpp"

#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"
#include "solver/background/green/stack.hpp"

namespace colonnade::boundary {
namespace {

/// The footprint's spacing is this share of the device's size, within these bounds in wavelengths.
constexpr double detail_share = 0.05;
constexpr Interval detail{1.0 / 400, 1.0 / 48};
/// The least distance of a target from a panel, over its length. Nearer, the slopes would show the small
/// jumps between one panel's polynomials and the next one's.
constexpr double least_distance = 2e-3;

}  // namespace

Target target_at(const Mesh& mesh, Point point) {
  const Medium& medium = mesh.boundary.medium_of(background);
  constexpr double rounding = 1e-12;
  for (const Panel& panel : mesh.panels) {
    const double least = least_distance * panel.length;
    if (length(point - panel.middle) > panel.length / 2 + least || panel.curve.distance(point) >= least)
      continue;
    const double t = panel.curve.parameter(point);
    const Point normal = panel.curve.normal(t);
    const double offset = dot(point - panel.curve.at(t), normal);
    const double side = std::abs(offset) > rounding * medium.wavelength ? offset
                        : std::abs(normal.y) > rounding                 ? normal.y
                                                                        : normal.x;
    point = point + (std::copysign(least, side) - offset) * normal;
  }
  const int region = mesh.boundary.region_at(point);
  return {point, region, region == background ? medium.layer_at(point.y) : 0};
}

Fields scattered_at(const Mesh& mesh, const Vector& unknowns, const Target& target, Jet rest,
                    const std::optional<Repetition>& repetition) {
  Jet sum = target.region == background ? rest : Jet{};
  for_potentials(mesh, target, repetition, true, [&](Index site, const Jet& by_value, const Jet& by_flux) {
    for (std::size_t c = 0; c < sum.size(); ++c)
      sum[c] += by_value[c] * unknowns[2 * site] + by_flux[c] * unknowns[2 * site + 1];
  });
  const Medium& medium = mesh.boundary.medium_of(target.region);
  Fields fields;
  for (std::size_t c = 0; c < field_members.size(); ++c) {
    const ComponentRule rule = component_rule(medium, components_of(medium.polarization)[c], target.layer);
    fields.*field_members[c] = rule.plain * sum[0] + rule.along * sum[1] + rule.across * sum[2];
  }
  return fields;
}

double absorbed_in_shapes(const Mesh& mesh, const Vector& unknowns, int skipped) {
  double sum = 0;
  for (int region = background + 1; region < mesh.boundary.region_count(); ++region) {
    if (region == skipped || !is_lossy(mesh.boundary.medium_of(region))) continue;
    for (Index site = 0; site < mesh.size(); ++site) {
      sum += mesh.panel_of(site).side_of(region) * mesh.sites[site].weight *
             (std::conj(unknowns[2 * site]) * unknowns[2 * site + 1]).imag();
    }
  }
  return sum / mesh.boundary.medium_of(background).wavenumber();
}

Footprint footprint_of(const Medium& medium, const Scene& scene) {
  const double unit = medium.wavelength;
  Box box = bounds(scene);
  const double spacing = std::clamp(detail_share * std::min(box.x.length(), box.y.length()),
                                    detail.low * unit, detail.high * unit);
  for (const double face : medium.faces) box.y = hull(box.y, {face, face});
  return {{box.x, {box.y.low - room * unit, box.y.high + room * unit}}, spacing, {}, 2};
}

}  // namespace colonnade::boundary

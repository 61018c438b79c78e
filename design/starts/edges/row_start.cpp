#include "design/starts/edges/row_start.hpp"

#include <limits>

#include "core/permittivity_map.hpp"
#include "core/polarization.hpp"
#include "design/geometry.hpp"

namespace colonnade {
namespace {

double wavenumber_at(const Medium& medium, double y) {
  return medium.wavenumber() * std::sqrt(medium.permittivity[medium.layer_at(y)]).real();
}

/// The phase of the incoming light along the line at height y. Light of no simple form counts as flat.
std::function<double(double)> incoming_phase(const SourceSpec& source, const Medium& medium, double y) {
  const auto tilted = [&](const auto& wave) {
    const double far = std::numeric_limits<double>::max();
    const double rate = wavenumber_at(medium, wave.from == Side::Below ? -far : far) * std::sin(wave.angle);
    return [rate](double x) { return rate * x; };
  };
  if (const auto* wave = std::get_if<PlaneWave>(&source)) return tilted(*wave);
  if (const auto* beam = std::get_if<GaussianBeam>(&source)) return tilted(*beam);
  if (const auto* dipole = std::get_if<Dipole>(&source)) {
    return [at = dipole->at, y, k = wavenumber_at(medium, dipole->at.y)](double x) {
      return k * std::hypot(x - at.x, y - at.y);
    };
  }
  return [](double) { return 0.0; };
}

}  // namespace

Region describe_region(const Problem& problem, std::size_t index) {
  const DesignRegion& design = problem.regions.at(index);
  const Case& first = problem.cases.front();
  const Medium medium = medium_of(problem, first);
  Scene beneath = scene_of(problem, first);
  const Permittivity pillar = beneath.rows[index].permittivity;
  beneath.rows.clear();
  const Permittivity gap = PermittivityMap(medium, beneath, {}).at({design.x.middle(), design.y.middle()});
  const Ends ends = problem.geometry->ends();
  Region region{design.x,
                design.y,
                first.wavelength,
                first.section_polarization(),
                seen_along_y(pillar, first.section_polarization()),
                seen_along_y(gap, first.section_polarization()),
                problem.mirror,
                {},
                {},
                ends.period};
  region.axis = ends.axis;
  if (const std::optional<Point> focus = first.objective ? first.objective->focus() : std::nullopt) {
    const double distance = distance_from(design.y, focus->y);
    // An even design cannot follow a tilt.
    const double centre = problem.mirror ? 0 : focus->x;
    const auto incoming =
        incoming_phase(problem.mirror ? PlaneWave{} : first.source, medium, design.y.middle());
    region.lens_phase = [=, k = wavenumber_at(medium, focus->y)](double x) {
      return k * (distance - std::hypot(x - centre, distance)) + incoming(centre) - incoming(x);
    };
  }
  return region;
}

}  // namespace colonnade

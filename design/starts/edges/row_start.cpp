#include "design/starts/edges/row_start.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/permittivity_map.hpp"
#include "core/polarization.hpp"
#include "design/geometry.hpp"
#include "design/starts/edges/surroundings.hpp"
#include "parametrizations/edges/starts.hpp"

namespace colonnade {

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
    SourceSpec source = problem.mirror ? PlaneWave{} : first.source;
    if (const auto* beam = std::get_if<GaussianBeam>(&source)) source = PlaneWave{beam->angle, beam->from};
    const PhaseProfile incoming =
        incoming_light(source, medium, {-HUGE_VAL, HUGE_VAL}, design.y.middle()).phase;
    region.lens_phase = [=, k = wavenumber_in(medium, medium.layer_at(focus->y))](double x) {
      return k * (distance - std::hypot(x - centre, distance)) + incoming(centre) - incoming(x);
    };
  }
  return region;
}

RegionStart read_row_start(const Options& keys, const Region& region, std::size_t index,
                           const Problem& problem) {
  const std::optional<RowRules> rules = read_row_rules(keys, region);
  if (!rules) return {};
  const LeastSizes least = rules->spacing.least();
  const PlainStart plain = read_plain_start(keys, region, *rules);
  RegionStart start{{index, region.x, least.width, least.gap, {}, rules->lattice.has_value()},
                    read_designed_start(keys, problem)};
  if (rules->lattice) start.region.pitch = rules->lattice->pitch;
  if (plain.varies) start.random_values = plain.edges;
  start.variables_near = std::bind_front(&RowRules::variables_near, *rules);
  if (!keys.has("start")) return start;

  const Options& own = keys.object("start");
  if (start.designed != nullptr && !rules->lattice && own.has("pitch"))
    start.region.pitch = read_cells(own, rules->spacing).pitch;
  start.from_file = own.text("type") == "file";
  if (plain.change.empty()) return start;
  start.warning =
      fmt::format("The {} start of design[{}] was changed to keep the region's rules ({}{}{}): {}.",
                  own.text("type"), index, quoted(least), rules->lattice ? ", the lattice" : "",
                  rules->mirror ? ", the mirror symmetry" : "", plain.change);
  return start;
}

}  // namespace colonnade

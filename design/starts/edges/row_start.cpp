#include "design/starts/edges/row_start.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "core/permittivity_map.hpp"
#include "core/polarization.hpp"
#include "design/geometry.hpp"
#include "parametrizations/edges/row_rules.hpp"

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
  const std::string type = keys.text("type");
  if (type != "pillars" && type != "lattice") return {};
  const RowRules rules =
      type == "lattice" ? read_lattice_rules(keys, region) : read_pillar_rules(keys, region);
  const LeastSizes least = rules.spacing.least();
  const PlainStart plain = read_plain_start(keys, region, rules);
  RegionStart start{{index, region.x, least.width, least.gap, {}, rules.lattice.has_value()},
                    read_designed_start(keys, problem)};
  if (rules.lattice) start.region.pitch = rules.lattice->pitch;
  if (plain.varies) start.random_values = plain.edges;
  start.variables_near = std::bind_front(&RowRules::variables_near, rules);
  if (!keys.has("start")) return start;

  const Options& own = keys.object("start");
  if (start.designed != nullptr && !rules.lattice && own.has("pitch"))
    start.region.pitch = read_cells(own, rules.spacing).pitch;
  start.from_file = own.text("type") == "file";
  if (plain.change.empty()) return start;
  start.warning =
      fmt::format("The {} start of design[{}] was changed to keep the region's rules ({}{}{}): {}.",
                  own.text("type"), index, quoted(least), rules.lattice ? ", the lattice" : "",
                  rules.mirror ? ", the mirror symmetry" : "", plain.change);
  return start;
}

Spacing spacing_of(const Problem& problem, const StartRegion& row) {
  return {row.x, {row.min_width, row.min_gap}, problem.geometry->ends()};
}

Medium layers_over(Interval x, const Medium& medium, std::vector<Shape> shapes) {
  Scene slabs{std::move(shapes), {}};
  std::erase_if(slabs.shapes, [&](const Shape& shape) {
    const auto* slab = std::get_if<Rectangle>(&shape.outline);
    return slab == nullptr || intersection(slab->x, x).length() <= x.length() / 2;
  });
  std::set<double> faces(medium.faces.begin(), medium.faces.end());
  for (const Shape& shape : slabs.shapes)
    faces.insert({bounds(shape.outline).y.low, bounds(shape.outline).y.high});
  const PermittivityMap map(medium, slabs, {});
  Medium layers{
      medium.wavelength, medium.polarization, {medium.permittivity.front()}, {faces.begin(), faces.end()}};
  for (std::size_t i = 1; i < layers.faces.size(); ++i) {
    const Point inside{x.middle(), (layers.faces[i - 1] + layers.faces[i]) / 2};
    layers.permittivity.push_back(seen_along_y(map.at(inside), medium.polarization));
  }
  if (!faces.empty()) layers.permittivity.push_back(medium.permittivity.back());
  return layers;
}

PhaseProfile ray_phase(const Medium& layers, Interval cell, double height, Point point) {
  struct Leg {
    double wavenumber, length;
  };
  std::vector<Leg> legs;
  const int way = point.y > height ? 1 : -1, last = layers.layer_at(point.y);
  int layer = layers.layer_at(std::clamp(point.y, cell.low, cell.high));
  for (double y = height;; layer += way) {
    const double next = layer == last ? point.y : layers.faces[way > 0 ? layer : layer - 1];
    legs.push_back({wavenumber_in(layers, layer), std::abs(next - std::exchange(y, next))});
    if (layer == last) break;
  }
  return [legs, point](double x) {
    const double across = std::abs(x - point.x);
    if (legs.size() == 1) return legs[0].wavenumber * std::hypot(across, legs[0].length);
    // By Fermat's principle, the ray has the kx that makes this largest.
    Interval kx{0, HUGE_VAL};
    for (const Leg& leg : legs) kx.high = std::min(kx.high, leg.wavenumber);
    double phase = 0;
    for (int halving = 0; halving < 30; ++halving) {
      double reached = 0;
      phase = kx.middle() * across;
      for (const Leg& leg : legs) {
        const double ky = std::sqrt(leg.wavenumber * leg.wavenumber - kx.middle() * kx.middle());
        reached += leg.length * kx.middle() / ky;
        phase += leg.length * ky;
      }
      (reached < across ? kx.low : kx.high) = kx.middle();
    }
    return phase;
  };
}

IncomingLight incoming_light(const SourceSpec& source, const Medium& layers, Interval cell, double height) {
  if (const auto* wave = std::get_if<PlaneWave>(&source))
    return {wave->from, [kx = wavenumber_beyond(layers, wave->from) * std::sin(wave->angle)](double x) {
              return kx * x;
            }};
  if (const auto* beam = std::get_if<GaussianBeam>(&source)) {
    const double k = wavenumber_beyond(layers, beam->from), cosine = std::cos(beam->angle),
                 sine = std::sin(beam->angle);
    const double past_waist = (beam->from == Side::Below ? 1 : -1) * (height - beam->center.y) / cosine;
    const double rayleigh = k * std::pow(beam->waist * cosine, 2) / 2;
    const double curvature =
        k * cosine * cosine * past_waist / (past_waist * past_waist + rayleigh * rayleigh) / 2;
    return {beam->from, [=, axis = beam->center.x + past_waist * sine](double x) {
              return k * sine * x + curvature * (x - axis) * (x - axis);
            }};
  }
  if (const auto* dipole = std::get_if<Dipole>(&source))
    return {dipole->at.y > height ? Side::Above : Side::Below, ray_phase(layers, cell, height, dipole->at)};
  if (const auto* samples = std::get_if<Samples>(&source)) return {samples->from};
  return {};
}

}  // namespace colonnade

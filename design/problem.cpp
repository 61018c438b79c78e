#include "design/problem.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include "core/permittivity_map.hpp"
#include "core/polarization.hpp"
#include "design/geometry.hpp"

namespace colonnade {
namespace {

/// Of the grid's solves, for the default accuracy.
constexpr double usual_tolerance = 1e-4;

/// A residual adds up along a guided wave, so the field errs by about the residual times the phase that the
/// wave gathers. This tolerance serves up to `long_guide` wavelengths, and loose ones up to `short_guide`.
constexpr double guided_tolerance = 1e-6;
constexpr double long_guide = 1000, short_guide = 30;

/// Stacked gratings trap light between them, and the field then errs by some thirty times the tolerance.
constexpr double stacked_tolerance = 2e-5;
/// In wavelengths: more than one grating on a slab.
constexpr double stacked_thickness = 2.5;

bool is_stacked(const Problem& problem) {
  Interval y{HUGE_VAL, -HUGE_VAL};
  const auto include = [&](Interval part) { y = {std::min(y.low, part.low), std::max(y.high, part.high)}; };
  for (const DesignRegion& region : problem.regions) include(region.y);
  for (const FixedShape& shape : problem.shapes) include(bounds(shape.outline).y);
  return y.length() > stacked_thickness * shortest_wavelength(problem);
}

/// The device's width in wavelengths, if light may be guided along it.
std::optional<double> guided_length(const Problem& problem) {
  const auto feeds_guide = [](const Case& each) {
    return std::holds_alternative<GuidedMode>(each.source) || std::holds_alternative<Dipole>(each.source);
  };
  if (problem.layers.size() < 3 && std::none_of(problem.cases.begin(), problem.cases.end(), feeds_guide))
    return std::nullopt;
  return std::max(1.0, aperture_of(problem).x.length() / shortest_wavelength(problem));
}

Permittivity permittivity_in(const Problem& problem, const Case& which, const Material& material) {
  return material.at(which.wavelength * problem.micrometres_per_unit);
}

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

Medium medium_of(const Problem& problem, const Case& which) {
  Medium medium{which.wavelength, which.section_polarization(), {}, problem.faces};
  for (const Material& layer : problem.layers) {
    const Permittivity tensor = permittivity_in(problem, which, layer);
    medium.permittivity.push_back(which.section_polarization() == Polarization::TE ? tensor.zz : tensor.yy);
    medium.crystal_xx.push_back(seen_along_y(tensor, which.section_polarization()));
  }
  if (medium.crystal_xx == medium.permittivity) medium.crystal_xx.clear();
  if (medium.permittivity.empty()) medium.permittivity = {1.0};
  return medium;
}

Scene scene_of(const Problem& problem, const Case& which) {
  Scene scene;
  for (const FixedShape& shape : problem.shapes) {
    scene.shapes.push_back({shape.outline, permittivity_in(problem, which, shape.material)});
  }
  double margin = 0;
  for (const Case& each : problem.cases) margin = std::max(margin, each.edge_bias);
  for (const DesignRegion& region : problem.regions) {
    scene.rows.push_back({region.x, region.y, permittivity_in(problem, which, region.material), region.slant,
                          margin, region.profile, permittivity_in(problem, which, region.coat)});
  }
  return scene;
}

Box aperture_of(const Problem& problem) {
  std::optional<Box> box;
  const auto include = [&](const Box& part) {
    box = box ? Box{hull(box->x, part.x), hull(box->y, part.y)} : part;
  };
  for (const DesignRegion& region : problem.regions) include({region.x, region.y});
  if (!box) {
    for (const FixedShape& shape : problem.shapes) include(bounds(shape.outline));
  }
  return box.value_or(Box{});
}

double shortest_wavelength(const Problem& problem) {
  double shortest = problem.cases.front().wavelength;
  for (const Case& each : problem.cases) shortest = std::min(shortest, each.wavelength);
  return shortest;
}

double final_tolerance(const Problem& problem) {
  if (problem.solver.tolerance) return *problem.solver.tolerance;
  const std::optional<double> length = guided_length(problem);
  const double share = std::min(1.0, problem.solver.accuracy / default_accuracy);
  if (length) return share * guided_tolerance * std::min(1.0, long_guide / *length);
  return share * (is_stacked(problem) ? stacked_tolerance : usual_tolerance);
}

double loose_tolerance(const Problem& problem, double wanted) {
  if (problem.solver.tolerance) return *problem.solver.tolerance;
  return wanted * std::min(1.0, short_guide / guided_length(problem).value_or(short_guide));
}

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

Problem with_free_numbers(Problem problem, std::span<const double> values) {
  if (std::ranges::equal(values, free_values(problem))) return problem;
  const auto set = problem.set_free;  // It replaces the problem that holds it.
  set(problem, values);
  return problem;
}

std::vector<double> free_values(const Problem& problem) {
  std::vector<double> values;
  values.reserve(problem.free.size());
  for (const FreeNumber& number : problem.free) values.push_back(number.value);
  return values;
}

bool relies_on_guided_light(const Problem& problem) {
  const auto is_mode = [](const Measurement& each) { return std::holds_alternative<ModeAmplitude>(each); };
  return std::ranges::any_of(problem.cases, [&](const Case& which) {
    return std::holds_alternative<GuidedMode>(which.source) || std::holds_alternative<Dipole>(which.source) ||
           (which.measurements && std::ranges::any_of(*which.measurements, is_mode));
  });
}

bool has_objective(const Problem& problem) {
  return std::all_of(problem.cases.begin(), problem.cases.end(),
                     [](const Case& each) { return each.objective != nullptr; });
}

std::vector<std::vector<std::size_t>> cases_by_medium(const Problem& problem) {
  std::vector<std::vector<std::size_t>> groups;
  std::map<std::pair<double, Polarization>, std::size_t> places;
  for (std::size_t index = 0; index < problem.cases.size(); ++index) {
    const Case& each = problem.cases[index];
    const auto [place, is_new] =
        places.try_emplace({each.wavelength, each.section_polarization()}, groups.size());
    if (is_new) groups.emplace_back();
    groups[place->second].push_back(index);
  }
  return groups;
}

}  // namespace colonnade

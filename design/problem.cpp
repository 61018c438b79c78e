#include "design/problem.hpp"

#include <algorithm>
#include <map>

#include "colonnade/errors.hpp"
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
  for (const DesignRegion& region : problem.regions) y = hull(y, region.y);
  for (const FixedShape& shape : problem.shapes) y = hull(y, bounds(shape.outline).y);
  return y.length() > stacked_thickness * shortest_wavelength(problem);
}

/// The device's width in wavelengths, if light may be guided along it.
std::optional<double> guided_length(const Problem& problem) {
  const auto feeds_guide = [](const Case& each) {
    return std::holds_alternative<GuidedMode>(each.source) || std::holds_alternative<Dipole>(each.source);
  };
  if (problem.layers.size() < 3 && std::ranges::none_of(problem.cases, feeds_guide)) return std::nullopt;
  return std::max(1.0, aperture_of(problem).x.length() / shortest_wavelength(problem));
}

Permittivity permittivity_in(const Problem& problem, const Case& which, const Material& material) {
  return material.at(which.wavelength * problem.micrometres_per_unit);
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
  for (const auto& [group, material] : problem.posts)
    scene.posts.emplace_back(group).permittivity = permittivity_in(problem, which, material).zz;
  double margin = 0;
  for (const Case& each : problem.cases) margin = std::max(margin, each.edge_bias);
  for (const DesignRegion& region : problem.regions)
    region.placement->add_to(scene, region, which.wavelength * problem.micrometres_per_unit, margin);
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
    for (const FixedPosts& posts : problem.posts) include(bounds(posts.group));
  }
  return box.value_or(Box{});
}

double shortest_wavelength(const Problem& problem) {
  return std::ranges::min_element(problem.cases, {}, &Case::wavelength)->wavelength;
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
  return std::ranges::all_of(problem.cases, [](const Case& each) { return each.objective != nullptr; });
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

Score CaseContext::score(const Objective& objective, const std::vector<Complex>& amplitudes) const {
  const std::vector<const Context*> all = parts();
  if (all.size() == 1) return objective.score(*all.front(), amplitudes);
  const double share = 1 / static_cast<double>(all.size());
  const Index count = std::ssize(amplitudes) / std::ssize(all);
  Score mean;
  for (const Context* part : all) {
    const auto first = amplitudes.begin() + std::ssize(mean.derivatives);
    const Score own = objective.score(*part, {first, first + count});
    mean.value += share * own.value;
    for (const Complex derivative : own.derivatives) mean.derivatives.push_back(share * derivative);
  }
  return mean;
}

std::vector<Measurement> measurements_of(const Problem& problem, const Case& which) {
  return which.objective ? problem.geometry->context(problem, which)->measurements_of(*which.objective)
                         : std::vector<Measurement>{};
}

std::optional<SpaceAim> space_aim(const Problem& problem, const Case& which) {
  const std::optional<SpaceFocus> focus = which.objective ? which.objective->space_focus() : std::nullopt;
  if (!focus) return {};
  const auto context = problem.geometry->context(problem, which);
  if (context->space() == nullptr) return {};
  SpaceAim aim{focus->at, context->space()->perfect_lens(focus->at), {}};
  for (const Context* part : context->parts()) aim.counted.push_back(part->space()->counted_at(*focus));
  return aim;
}

void check_cases(Problem& problem) {
  for (Case& which : problem.cases) {
    const auto context = problem.geometry->context(problem, which);
    which.measurements =
        which.objective ? context->measurements_of(*which.objective) : std::vector<Measurement>{};
    for (const Constraint& constraint : which.constraints) {
      try {
        context->measurements_of(*constraint.figure);
      } catch (const InputError& error) {
        throw InputError(constraint.name + ": " + error.what());
      }
    }
  }
}

}  // namespace colonnade

// The rules of a round job: x is the radius, and the light has the whole vector field.
#include "geometries/round/round.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "design/starts/edges/row_start.hpp"
#include "geometries/table.hpp"
#include "solver/interface/solved_round.hpp"
#include "solver/round/incident.hpp"

namespace colonnade {
namespace {

constexpr const char* polarization_rule =
    "an axisymmetric job has the full vector field, and no polarization to choose. Its light has E along x, "
    "and any other direction only turns the picture. Take it out";

void check_light(const JsonOptions& keys) {
  if (keys.has("polarization")) keys.refuse("polarization", polarization_rule);
  if (keys.has("objective")) {
    const JsonOptions& objective = keys.object("objective");
    const std::string type = objective.text("type");
    objective.require(
        type != "mode_overlap", "type",
        "an axisymmetric device has no end for a guided mode to leave by. For a fibre, use gaussian_overlap");
  }
  if (!keys.has("source")) return;
  const JsonOptions& source = keys.object("source");
  const std::string type = source.text("type");
  source.require(type == "plane_wave" || type == "gaussian_beam" || type == "dipole", "type",
                 "an axisymmetric job takes a plane_wave, a gaussian_beam or a dipole");
  if (type == "gaussian_beam") {
    source.require(source.point("center").x == 0, "center",
                   "in an axisymmetric job a beam lies on the axis, at x = 0");
    source.require(source.number("angle") == 0, "angle",
                   "in an axisymmetric job a beam runs along the axis. Only a plane_wave may be oblique");
  } else if (type == "dipole") {
    source.require(source.point("at").x == 0, "at",
                   "in an axisymmetric job a dipole lies on the axis, at x = 0. Beside it, it would excite "
                   "every azimuthal order");
    source.require(source.number("angle") == 0 || source.number("angle") == 90, "angle",
                   "in an axisymmetric job it is 0, along the axis, or 90, across it. The two add in power, "
                   "so give a case to each");
    if (source.has("guided_order"))
      source.refuse("guided_order", "it is for cylindrical jobs, where guided light has one direction");
  }
}

void check_scene(const JsonOptions& job, const Problem& problem) {
  for (const Case& which : problem.cases) {
    for (std::size_t i = 0; i < problem.layers.size(); ++i) {
      const Permittivity layer = problem.layers[i].at(which.wavelength * problem.micrometres_per_unit);
      job.require(layer == Permittivity::isotropic(layer.zz), "background",
                  fmt::format("layer {} is a crystal, and an axisymmetric job takes isotropic materials", i));
    }
  }
  const auto is_beyond = [](const FixedShape& shape) { return bounds(shape.outline).x.low < 0; };
  const auto found = std::find_if(problem.shapes.begin(), problem.shapes.end(), is_beyond);
  if (found == problem.shapes.end()) return;
  const std::string rule =
      "in an axisymmetric job x is the radius, and cannot be negative. A disc starts at x = 0";
  job.for_each("shapes", [&](const JsonOptions& shape) {
    if (shape.has("x")) shape.require(shape.range("x").low >= 0, "x", rule);
  });
  job.refuse("shapes", fmt::format("one reaches x = {:g}: {}", bounds(found->outline).x.low, rule));
}

void require_within(const JsonOptions& monitor, double reach) {
  const std::string rule = fmt::format(
      "in this axisymmetric job it must lie within {:g} of the axis. Further out, use a far_field monitor",
      reach);
  for (const char* key : {"at", "from", "to"}) {
    if (!monitor.has(key)) continue;
    for (const auto& point : monitor.space_points(key))
      monitor.require(std::hypot(point.x, point.z) <= reach, key, rule);
  }
  if (monitor.has("x"))
    monitor.require(std::max(-monitor.range("x").low, monitor.range("x").high) <= reach, "x", rule);
}

/// In wavelengths.
double radius_of(const Problem& problem, const Case& which) {
  return bounds(scene_of(problem, which)).x.high / which.wavelength;
}

class RoundGeometry final : public JobGeometry {
 public:
  std::string_view name() const override { return "round"; }
  std::string_view title() const override { return "an axisymmetric job"; }
  Ends ends() const override { return {.axis = true}; }
  StartChoices starts() const override {
    return {{&coupler_start, &round_lens_start}, {&round_lens_start, &bullseye_start}};
  }
  bool is_finite() const override { return true; }
  std::unique_ptr<CaseContext> context(const Problem& problem, const Case& which) const override {
    return round_context(problem, which);
  }

  void check_structure(const JsonOptions& job, const Problem& problem) const override {
    check_scene(job, problem);
    for (const auto& group : cases_by_medium(problem)) {
      const Case& which = problem.cases[group.front()];
      const double reach = which.wavelength * furthest_radius(radius_of(problem, which));
      for_each_monitor(job, [&](const JsonOptions& monitor) { require_within(monitor, reach); });
    }
  }

  std::string remarks(const Problem& problem) const override {
    Index most = 0;
    for (const Case& which : problem.cases) {
      most = std::max(most, round::orders_of(which.source, medium_of(problem, which),
                                             radius_of(problem, which), problem.solver.accuracy)
                                .size());
    }
    if (most <= 1) return "";
    return fmt::format(
        "Oblique light: about {} azimuthal orders, each a solve of its own. The limit is {}.\n", most,
        round::most_orders);
  }
};

/// Those of these types' keys that are points.
constexpr std::pair<const char*, const char*> flat_points[] = {{"dipole", "at"},
                                                               {"gaussian_beam", "center"},
                                                               {"strehl", "focus"},
                                                               {"gaussian_overlap", "center"},
                                                               {"flux", "from"},
                                                               {"flux", "to"},
                                                               {"intensity_profile", "from"},
                                                               {"intensity_profile", "to"}};

void flatten_points(Json& value, const Place& place) {
  for (std::size_t i = 0; value.is_array() && i < value.size(); ++i)
    if (value[i].is_object()) flatten_points(value[i], place.item(i));
  if (!value.is_object()) return;
  for (const auto& [type, key] : flat_points) {
    if (!value.contains("type") || value["type"] != type || !value.contains(key) || value[key].size() != 3)
      continue;
    if (value[key][2] != 0) place.key(key).refuse(value[key], "it must lie in the plane z = 0");
    value[key].erase(2);
  }
  for (auto item = value.begin(); item != value.end(); ++item) flatten_points(*item, place.key(item.key()));
}

void conform_to_round(Json& job, const Place& place, bool chose_polarization) {
  if (!chose_polarization) job.erase("polarization");
  flatten_points(job, place);
}

std::shared_ptr<const JobGeometry> read_round(const JsonOptions& job, const Problem& /*problem*/) {
  if (job.has("period"))
    job.refuse("period", "an axisymmetric device does not repeat along its radius. Take out one of the two");
  job.require(job.text("symmetry") == "none", "symmetry",
              "an axisymmetric device is even already, and x is its radius. Take it out");
  for_each_light(job, check_light);
  job.for_each("design", [](const JsonOptions& region) {
    region.require(region.range("x").low >= 0, "x",
                   "in an axisymmetric job x is the radius, and cannot be negative");
    if (region.has("slant") && region.number("slant") != 0)
      region.refuse("slant", "an axisymmetric job is solved on walls, which take upright and tapered rings");
  });
  for_each_monitor(job, [](const JsonOptions& monitor) {
    for (const char* end : {"from", "to"}) {
      if (monitor.text("type") == "flux")
        monitor.require(monitor.point(end).x >= 0, end,
                        "in an axisymmetric job a flux is turned round the axis, so x is a radius and cannot "
                        "be negative");
    }
  });
  return std::make_shared<RoundGeometry>();
}

}  // namespace

const GeometryKind round_kind{[](const Json& job) { return job.value("geometry", "") == "axisymmetric"; },
                              conform_to_round, read_round};

}  // namespace colonnade

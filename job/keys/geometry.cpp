#include "job/keys/geometry.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "job/reading/json_options.hpp"

namespace colonnade {
namespace {

constexpr const char* polarization_rule =
    "an axisymmetric job has the full vector field, and no polarization to choose. Its light has E along x, "
    "and any other "
    "direction only turns the picture. Take it out";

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

}  // namespace

void read_geometry(const JsonOptions& job, Problem& problem) {
  if (!job.has("geometry") || job.text("geometry") != "axisymmetric") return;
  problem.geometry = Geometry::Axisymmetric;
  if (job.has("period"))
    job.refuse("period", "an axisymmetric device does not repeat along its radius. Take out one of the two");
  job.require(job.text("symmetry") == "none", "symmetry",
              "an axisymmetric device is even already, and x is its radius. Take it out");
  check_light(job);
  job.for_each("cases", check_light);
  for (Case& which : problem.cases) which.polarization = Polarization::TM;
  job.for_each("design", [](const JsonOptions& region) {
    region.require(region.range("x").low >= 0, "x",
                   "in an axisymmetric job x is the radius, and cannot be negative");
    if (region.has("slant") && region.number("slant") != 0)
      region.refuse("slant", "an axisymmetric job is solved on walls, which take upright and tapered rings");
  });
  if (!job.has("monitors")) return;
  for (const std::string& name : job.object("monitors").keys()) {
    const JsonOptions& monitor = job.object("monitors").object(name);
    for (const char* end : {"from", "to"}) {
      if (monitor.text("type") == "flux")
        monitor.require(monitor.point(end).x >= 0, end,
                        "in an axisymmetric job a flux is turned round the axis, so x is a radius and cannot "
                        "be negative");
    }
  }
}

void check_round_scene(const JsonOptions& job, const Problem& problem) {
  if (problem.geometry != Geometry::Axisymmetric) return;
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

}  // namespace colonnade

// Holds a device to the limits on its width and height.
#include <fmt/format.h>

#include <algorithm>

#include "job/keys/keys.hpp"
#include "solver/background/green/stack.hpp"

namespace colonnade {
namespace {

/// In points per wavelength. No default resolution is coarser.
constexpr double coarsest_default = 10;

}  // namespace

Extent::Extent(const Problem& problem)
    : wavelength_(shortest_wavelength(problem)),
      resolution_(std::max(problem.solver.resolution.value_or(coarsest_default),
                           problem.solver.verify_resolution.value_or(0))) {}

void Extent::add_layers(const JsonOptions& job, const Problem& problem) {
  const std::vector<double> faces = without_idle_faces(medium_of(problem, problem.cases.front())).faces;
  if (faces.empty()) return;
  layers_ = {faces.front(), faces.back()};
  require_low(*layers_, job, "background");
}

void Extent::require_low(Interval y, const JsonOptions& owner, const std::string& key) const {
  const double height = y.length() / wavelength_;
  if (height <= limits::height_wavelengths) return;
  owner.refuse(key,
               fmt::format("that makes the layers and shapes {:.3g} wavelengths high in all, over the limit "
                           "of {:.0f}. {} A substrate needs no lower face: the first layer has no end",
                           height, limits::height_wavelengths, unit_hint));
}

void Extent::require_narrow(Interval x, const JsonOptions& owner, const std::string& key) const {
  const double width = x.length() / wavelength_;
  if (width <= limits::width_wavelengths) return;
  owner.refuse(key, fmt::format("that makes the device {:.3g} wavelengths wide, over the limit of {:.0f}. {}",
                                width, limits::width_wavelengths, unit_hint));
}

double largest_size(const PostGroup& group) {
  double largest = 0;
  for (const Post& post : *group.posts) largest = std::max({largest, post.length, post.width});
  return largest;
}

void Extent::add(const PostGroup& group, const JsonOptions& owner, const std::string& key) {
  // In wavelengths. Read in the next smaller unit, a table's posts that are narrower than a wavelength fall
  // under it.
  constexpr double least_size = 1e-3;
  if (const double size = largest_size(group); key == "file" && size < least_size * wavelength_) {
    owner.refuse(
        key,
        fmt::format(
            R"(its largest post is only {:g} across, or {:.2g} wavelengths. {} A table may name its own, as in "x_um")",
            size, size / wavelength_, unit_hint));
  }
  // Posts are counted from the origin, round which their lattices and their lenses lie.
  const Box plan = plan_of(group);
  require_narrow(hull(hull(plan.x, plan.y), {}), owner, key);
  require_low(hull(layers_.value_or(group.z), group.z), owner, "z");
}

void Extent::add(const Box& box, const JsonOptions& owner, const std::string& x_key,
                 const std::string& y_key) {
  x_ = x_ ? hull(*x_, box.x) : box.x;
  require_narrow(*x_, owner, x_key);
  if (const double height = box.y.length() / wavelength_; !(height * resolution_ <= most_points_across)) {
    owner.refuse(y_key, fmt::format("that is {:.3g} wavelengths thick, and at {} points per wavelength over "
                                    "the grid's limit of {} rows. {} A thick layer belongs in "
                                    "\"background\", where it costs no grid",
                                    height, resolution_, most_points_across, unit_hint));
  }
  if (layers_) require_low(hull(*layers_, box.y), owner, y_key);
}

}  // namespace colonnade

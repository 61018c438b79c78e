#include "solver/posts/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "solver/thickness/absorber.hpp"

namespace colonnade::posts {
namespace {

/// One post then takes seconds.
constexpr int most_modes = 600, most_orders = 60;
/// At the richness 1.
constexpr double lean_tolerance = 5e-3, lean_residual = 1e-2;
/// In wavelengths, at the richness 1: the element at a metal's corner. Each next one is so many times larger,
/// up to the distance at which the wave varies faster than the singularity.
constexpr double metal_corner = 0.01, corner_growth = 4, corner_reach = 0.1;

/// What each slab holds: the background, and each step of each kind of post.
std::vector<Vector> materials_of(const Device& device) {
  std::vector<Vector> materials;
  for (std::size_t slab = 0; slab < device.bare.size(); ++slab) {
    materials.push_back({device.bare[slab]});
    for (const PostKind& kind : device.kinds)
      for (const PostKind::Step& step : kind.steps) materials.back().push_back(step.slabs[slab]);
  }
  return materials;
}

/// The highest index of a dielectric. Light does not enter a metal.
double highest_index(const Vector& permittivities) {
  double highest = 1;
  for (const Complex each : permittivities) highest = std::max(highest, std::sqrt(each).real());
  return highest;
}

int orders_of(const Device& device, double post_index, double richness) {
  // A post answers the orders that reach its rim, and those that can circle within it.
  const double phase =
      wavenumber * device.largest_radius * std::sqrt(post_index * highest_index(device.medium.permittivity));
  const double by_size = 0.8 * phase + (2 * richness - 1.2) * std::cbrt(phase);
  // Two circles mirror each other's sources to this share of their radius, and the error is its power 2 (M +
  // 1).
  const double closeness = std::clamp(device.closeness, 0.1, 0.98);
  const double depth = (1 - std::sqrt(1 - closeness * closeness)) / closeness;
  const bool are_circles =
      std::ranges::all_of(device.kinds, [](const PostKind& kind) { return kind.shape == PostShape::Circle; });
  const double by_closeness =
      (are_circles ? 1 : 1.5) * (std::log(0.02 * std::pow(richness, -4)) / (2 * std::log(depth)) - 0.5);
  return static_cast<int>(std::max({2 * richness, by_size, by_closeness}));
}

}  // namespace

std::vector<walls::Element> elements_of(const Device& device, double richness) {
  const std::vector<Vector> materials = materials_of(device);
  const auto has_wall = [&](std::size_t slab) {
    return std::ranges::any_of(materials[slab], [&](Complex each) { return each != device.bare[slab]; });
  };
  const auto has_metal_wall = [&](std::size_t slab) {
    return slab < materials.size() && has_wall(slab) &&
           std::ranges::any_of(materials[slab], [](Complex each) { return each.real() < 0; });
  };
  std::vector<walls::Element> elements;
  for (std::size_t slab = 0; slab < materials.size(); ++slab) {
    const Interval z{device.faces[slab], device.faces[slab + 1]};
    std::vector<double> cuts{z.low, z.high};
    for (double size = metal_corner / (richness * richness); size < std::min(corner_reach, z.length() / 3);
         size *= corner_growth) {
      if (has_metal_wall(slab) || has_metal_wall(slab - 1)) cuts.push_back(z.low + size);
      if (has_metal_wall(slab) || has_metal_wall(slab + 1)) cuts.push_back(z.high - size);
    }
    std::ranges::sort(cuts);
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      int degree = static_cast<int>(std::ceil((cuts.size() > 2 ? 2 : 1) * richness));
      for (const Complex each : materials[slab])
        degree = std::max(degree, walls::degree_for(cuts[i] - cuts[i - 1], each, richness));
      elements.push_back({{cuts[i - 1], cuts[i]}, degree, device.bare[slab], static_cast<int>(slab)});
    }
  }
  return elements;
}

Plan make_plan(const Device& device, double level) {
  const double richness = walls::richness_of(level), fall = std::pow(richness, -walls::error_power);
  double index = highest_index(device.medium.permittivity);
  for (const Vector& slab : materials_of(device)) index = std::max(index, highest_index(slab));
  Plan plan{richness,
            {Polarization::TE, elements_of(device, richness), {}, {}},
            orders_of(device, index, richness),
            lean_tolerance * fall,
            lean_residual * fall};
  if (device.cell) return plan;

  const double width = std::hypot(device.extent.plan.x.length(), device.extent.plan.y.length());
  for (const Side side : both_sides) {
    const Complex outer = device.medium.permittivity[device.medium.outer_layer(side)];
    plan.basis.chains[index_of(side)] = walls::chain_for(
        {outer, {}, width + near_reach, index, walls::scattered_guided_length(width), true}, richness);
  }
  return plan;
}

std::optional<std::string> too_large(const Device& device, const Plan& plan) {
  const double unit = device.wavelength;
  if (plan.modes() > most_modes) {
    return fmt::format(
        "the posts and the background's faces span z = [{:g}, {:g}] in {} slabs, which takes {} modes at "
        "this "
        "accuracy, and the limit is {}. Let a thick substrate go on without end, use fewer different "
        "heights, or "
        "loosen solver.accuracy",
        unit * device.faces.front(), unit * device.faces.back(), device.bare.size(), plan.modes(),
        most_modes);
  }
  if (plan.orders <= most_orders) return {};
  return fmt::format(
      "{} is {:g} across, which takes {} azimuthal orders at this accuracy, and the limit is {}. Check the "
      "unit, or "
      "solve a large round body as an axisymmetric job",
      device.largest_post, 2 * unit * device.largest_radius, plan.orders, most_orders);
}

}  // namespace colonnade::posts

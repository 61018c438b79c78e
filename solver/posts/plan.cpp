#include "solver/posts/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "solver/posts/assembly/close_pairs.hpp"
#include "solver/thickness/absorber.hpp"
#include "solver/thickness/painting.hpp"

namespace colonnade::posts {
namespace {

/// The walls' own chains would make a lens's reflection err by half a percent of itself.
/// Here their modes cost little, since the posts' currents do not grow with them.
constexpr double chain_richness = 1.25;
/// One post then takes seconds.
constexpr int most_modes = 600, most_orders = 60;
/// At the default level. Each adds about its own size to the error of a field.
constexpr double usual_tolerance = 1e-3, usual_residual = 1.1e-3;
/// At the richness 1.
constexpr double lean_coupling_error = 2e-3, lean_corner_error = 0.025;
/// Dielectric circles that are nearer than this need no more orders, since the field in their gap stays
/// finite.
constexpr double closest_series = 0.98;

/// The field is singular at a post's rims, so elements may shrink towards them. Lengths are in wavelengths.
struct Grading {
  double first;   ///< The element at the rim, at the richness 1. It shrinks as the square of that.
  double growth;  ///< Each next one is so many times larger,
  double reach;   ///< up to this distance, from which the wave varies faster than the singularity.
  double degree;  ///< For each unit of richness.
};
/// A metal's rim always needs it. At a dielectric's, one polynomial errs by about 0.1%, and gains only as the
/// square of its degree, so grading starts at the richness that asks for less.
constexpr Grading metal_grading{0.01, 4, 0.1, 2}, dielectric_grading{0.03, 6, 0.04, 1};
constexpr double graded_richness = 2;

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

int orders_of(const Device& device, double post_index, double richness) {
  // A post answers the orders that reach its rim, and those that can circle within it.
  const double phase =
      wavenumber * device.largest_radius * std::sqrt(post_index * densest_index(device.medium.permittivity));
  const double by_size = 0.8 * phase + 1.3 * std::cbrt(phase);
  // Symmetry may leave every second order dark, so a richer level must add two for the estimate to see any.
  const auto grown = [&](double lean) {
    return static_cast<int>(lean) + 2 * static_cast<int>(std::lround(2 * (richness - 1)));
  };
  // Two circles mirror each other's sources to a share of their radius, whose logarithm this is. The error is
  // that share to the power 2 M + 1.
  const auto depth_of = [](double closeness) {
    return std::log((1 - std::sqrt(1 - closeness * closeness)) / closeness);
  };
  const double closeness = std::clamp(device.closeness, 0.1, closest_series);
  if (device.all_round())
    return grown(std::max({3.0, by_size, (std::log(lean_coupling_error) / depth_of(closeness) - 1) / 2}));
  // A fin's corners are sources on its circle, so its error is only the power M. Nearer fins than
  // `close_share` are coupled through their walls. A lattice has only the series, and so needs more orders.
  const double by_corners = std::log(lean_corner_error * std::pow(richness, -walls::error_power)) /
                            depth_of(std::min(closeness, close_share));
  const bool on_lattice = !device.cell && device.closeness > close_share && device.closeness < 1;
  return std::max(grown(std::max(3.0, by_size)),
                  static_cast<int>(std::ceil((on_lattice ? 1.5 : 1) * by_corners)));
}

}  // namespace

std::vector<walls::Element> elements_of(const Device& device, double richness) {
  const std::vector<Vector> materials = materials_of(device);
  const auto has_wall = [&](std::size_t slab, bool of_metal) {
    if (slab >= materials.size()) return false;
    return std::ranges::any_of(materials[slab], [&](Complex each) { return each != device.bare[slab]; }) &&
           (!of_metal || std::ranges::any_of(materials[slab], [](Complex each) { return each.real() < 0; }));
  };
  // At the face under this slab. The steps of a taper have no rims of their own.
  const auto grading_under = [&](std::size_t slab) -> const Grading* {
    if (has_wall(slab, true) || has_wall(slab - 1, true)) return &metal_grading;
    const bool is_rim = std::ranges::any_of(
        device.rims, [&](double z) { return std::abs(z - device.faces[slab]) <= walls::same_face; });
    return is_rim && richness > graded_richness ? &dielectric_grading : nullptr;
  };
  std::vector<walls::Element> elements;
  for (std::size_t slab = 0; slab < materials.size(); ++slab) {
    const Interval z{device.faces[slab], device.faces[slab + 1]};
    std::vector<double> cuts{z.low, z.high};
    double least_degree = richness;
    for (const bool at_top : {false, true}) {
      const Grading* grading = grading_under(slab + (at_top ? 1 : 0));
      if (grading == nullptr) continue;
      least_degree = std::max(least_degree, grading->degree * richness);
      for (double size = grading->first / (richness * richness);
           size < std::min(grading->reach, z.length() / 3); size *= grading->growth)
        cuts.push_back(at_top ? z.high - size : z.low + size);
    }
    std::ranges::sort(cuts);
    for (std::size_t i = 1; i < cuts.size(); ++i) {
      int degree = std::max(1, static_cast<int>(std::lround(least_degree)));
      for (const Complex each : materials[slab])
        degree = std::max(degree, walls::degree_for(cuts[i] - cuts[i - 1], each, richness));
      elements.push_back({{cuts[i - 1], cuts[i]}, degree, device.bare[slab], static_cast<int>(slab)});
    }
  }
  return elements;
}

Plan make_plan(const Device& device, double level) {
  const double richness = walls::richness_of(level), ratio = level / walls::usual_level;
  // Under the default level the tolerances loosen only as the rims' error grows, which the estimate assumes
  // of all errors. Any more would make it overstate them, and ask for richer solves than are needed.
  const double fall = std::pow(ratio, ratio < 1 ? -rim_error_power : -walls::error_power);
  double index = densest_index(device.medium.permittivity);
  for (const Vector& slab : materials_of(device)) index = std::max(index, densest_index(slab));
  Plan plan{richness,
            {Polarization::TE, elements_of(device, richness), {}, {}},
            orders_of(device, index, richness),
            usual_tolerance * fall,
            usual_residual * fall};
  if (device.cell) return plan;

  const double width = std::hypot(device.extent.plan.x.length(), device.extent.plan.y.length());
  for (const Side side : both_sides) {
    const Complex outer = device.medium.permittivity[device.medium.outer_layer(side)];
    plan.basis.chains[index_of(side)] =
        walls::chain_for({outer, {}, width + near_reach, index, walls::scattered_guided_length(width), true},
                         chain_richness * richness);
  }
  return plan;
}

std::optional<std::string> too_large(const Device& device, const Plan& plan) {
  const double unit = device.wavelength;
  if (plan.modes() > most_modes) {
    return fmt::format(
        "the posts and the background's faces span z = [{:g}, {:g}], or {:.4g} wavelengths, which takes {} "
        "modes at this accuracy, and the limit is {}. Are the wavelength and all lengths in the job's unit? "
        "If so, let a thick substrate go on without end, use fewer different heights, or loosen "
        "solver.accuracy",
        unit * device.faces.front(), unit * device.faces.back(), device.faces.back() - device.faces.front(),
        plan.modes(), most_modes);
  }
  if (plan.orders <= most_orders) return {};
  return fmt::format(
      "{} is {:g} across, which takes {} azimuthal orders at this accuracy, and the limit is {}. Check the "
      "unit, or solve a large round body as an axisymmetric job",
      device.largest_post, 2 * unit * device.largest_radius, plan.orders, most_orders);
}

}  // namespace colonnade::posts

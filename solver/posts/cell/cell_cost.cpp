// What a cell needs, from counts alone. The rates were measured on one core with AVX-512.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "solver/posts/cell/cell.hpp"
#include "solver/posts/cell/cell_model.hpp"
#include "solver/posts/cell/periodic_arrangement.hpp"

namespace colonnade::posts {
namespace {

/// The work and the memory grow as the square of the posts.
constexpr Index most_cell_posts = 1000;
/// That travel in one half-space. Each is listed in the result.
constexpr double most_cell_orders = 20000;
/// Beyond this M, the two parts of Ewald's sums cancel by more digits than a double can spare.
constexpr int most_cell_multipoles = 50;

}  // namespace

std::optional<std::string> cell_objection(const Device& device, const Plan& plan,
                                          std::span<const SpaceSource> sources) {
  if (std::ssize(device.posts) > most_cell_posts) {
    return fmt::format(
        "period: the cell has {} posts, and may have {}. Solve so large a pattern as a finite array, without "
        "a period",
        device.posts.size(), most_cell_posts);
  }
  const Medium& medium = device.medium;
  const double orders =
      pi * device.extent.area *
      std::max({medium.permittivity.front().real(), medium.permittivity.back().real(), 1.0});
  if (orders > most_cell_orders) {
    return fmt::format(
        "period: a cell of {:.4g} square wavelengths sends out about {:.0f} orders, and the solver takes "
        "{:.0f}. Check "
        "the unit, or solve it as a finite array, without a period",
        device.extent.area, orders, most_cell_orders);
  }
  if (plan.orders > most_cell_multipoles) {
    return fmt::format(
        "shapes: a post that is {:.3g} wavelengths across needs azimuthal orders up to {} at this accuracy, "
        "and a cell "
        "takes {}. Make the posts smaller or further apart, or solver.accuracy larger",
        2 * device.largest_radius, plan.orders, most_cell_multipoles);
  }
  for (const SpaceWave& wave : directions_of(sources)) {
    if (medium.permittivity[medium.outer_layer(wave.from)].real() <= 0)
      return fmt::format("source.from: light cannot come from {}, where the background is a metal",
                         wave.from == Side::Below ? "below" : "above");
  }
  return std::nullopt;
}

Cost cell_cost(const Device& device, const Plan& plan, std::span<const SpaceSource> sources) {
  Cost cost;
  cost.unknowns = static_cast<double>(device.posts.size() * sources.size()) * plan.modes();
  return cost;
}

}  // namespace colonnade::posts

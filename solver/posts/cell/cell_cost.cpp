// What a cell needs, from counts alone. The rates were measured on one core with AVX-512.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "solver/posts/cell/cell.hpp"
#include "solver/posts/cell/lit_cell.hpp"
#include "solver/posts/response/circle.hpp"

namespace colonnade::posts {
namespace {

/// The work grows faster than the square of the posts, and so many take minutes.
constexpr Index most_cell_posts = 400;
/// That travel in one half-space. Each is listed in the result.
constexpr double most_cell_orders = 20000;
/// Beyond this M, the two parts of Ewald's sums cancel by more digits than a double can spare.
constexpr int most_cell_multipoles = 50;

/// In seconds: for the cube of the modes, to find them for one cross-section and to solve one wall of a circle
/// in one order.
constexpr double section_rate = 4.4e-9, circle_rate = 2.4e-10;
/// In seconds: for one mode and wall, to find its Bessel functions, and for one offset and step, to sum the lattice.
constexpr double bessel_rate = 1e-6, offset_rate = 1e-5;
/// In seconds: for an entry of T, a term of G, an entry of the Krylov basis, and a pair of waves of light.
constexpr double response_rate = 6e-10, translation_rate = 1.5e-10, krylov_rate = 1.6e-9, light_rate = 1.5e-8;
/// So many modes, on average, cross the gap between two posts of a large cell.
constexpr double crossing_modes = 24;
/// GMRES takes this many steps for one post, and they grow as this power of the posts.
constexpr double steps_for_one = 14, steps_power = 0.6;
/// The solve for the fields near the posts, with its finer basis, over the first one.
constexpr double near_share = 4;

Cost direction_cost(const Device& device, const Plan& plan, const SpaceWave& wave, double offsets) {
  const CellPlan cell(device, plan, wave);
  const auto posts = static_cast<double>(device.posts.size());
  const double modes = 2 * cell.basis.size() + 1, orders = 2 * plan.orders + 1, entry = sizeof(Complex);
  // The light waves have a few kappa for each wavelength of the posts' radius, and three parts at each node.
  const double lights = cell.sheet_of_exit.empty() ? (4 + 5 * device.largest_radius) * 0.7 * modes
                                                   : 2 * static_cast<double>(cell.sheets.size());
  const bool is_symmetric = posts == 1 && cell.lattice.bloch() == Point{};
  const double lit_share = is_symmetric ? 0.5 : 1;

  double walls = 0, making = 0, applying = 0, kept = 0;
  for (const PostKind& kind : device.kinds) walls += static_cast<double>(kind.steps.size());
  std::set<std::tuple<int, double, double>> bodies;
  for (std::size_t i = 0; i < device.posts.size(); ++i) {
    if (!bodies.emplace(device.kind_of[i], device.posts[i].length, device.posts[i].width).second) continue;
    const auto steps = static_cast<int>(device.kinds[device.kind_of[i]].steps.size());
    const double lit = lit_share * (plan.orders + 1);
    making += steps * modes * bessel_rate + lit * (2 * steps - 1) * std::pow(modes, 3) * circle_rate +
              lit * steps * 2 * lights * (lights + 2 * modes) * light_rate;
    applying += lit * modes * modes * response_rate;
    kept += circle_bytes(static_cast<int>(modes), plan.orders, steps);
  }

  Cost cost;
  cost.unknowns = posts * orders * modes;
  const double steps = steps_for_one * std::pow(posts, steps_power) * lit_share;
  const double step = applying + posts * posts * orders * orders * crossing_modes * translation_rate +
                      (steps / 2 + steps_for_one) * cost.unknowns * krylov_rate;
  cost.setup_seconds = (walls + 1) * std::pow(modes, 3) * section_rate + making + offsets * 2 * orders * offset_rate;
  cost.evaluation_seconds = 2 * steps * step;
  cost.measuring_seconds = near_share * (cost.setup_seconds + cost.evaluation_seconds / 2);
  cost.kept_bytes = kept + entry * (offsets * 2 * orders * crossing_modes + 2 * posts * posts +
                                    walls * (8 * modes * modes + 2 * lights * lights) +
                                    4 * posts * orders * (modes + lights));
  cost.peak_bytes = cost.kept_bytes + entry * 5 * lights * lights + std::min(most_krylov_bytes, entry * steps * cost.unknowns);
  return cost;
}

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
  const auto offsets = static_cast<double>(distinct_offsets({*device.cell, device.medium, {}}, device.posts));
  Cost total;
  for (const SpaceWave& wave : directions_of(sources)) {
    const Cost cost = direction_cost(device, plan, wave, offsets);
    total.unknowns = std::max(total.unknowns, cost.unknowns);
    total.peak_bytes = std::max(total.peak_bytes, total.kept_bytes + cost.peak_bytes);
    total.kept_bytes += cost.kept_bytes;
    total.setup_seconds += cost.setup_seconds;
    total.evaluation_seconds += cost.evaluation_seconds;
    total.measuring_seconds += cost.measuring_seconds;
  }
  return total;
}

}  // namespace colonnade::posts

// What a cell needs, from counts alone. The rates were measured on one core with AVX-512.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "solver/posts/assembly/outline_cost.hpp"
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

/// In seconds: for the cube of the modes, to find them for one cross-section and to solve one wall of a
/// circle in one order.
constexpr double section_rate = 4.4e-9, circle_rate = 2.4e-10;
/// In seconds: for one mode and wall, to find its Bessel functions, and for one offset and step, to sum the
/// lattice.
constexpr double bessel_rate = 1e-6, offset_rate = 1e-5;
/// In seconds: for an entry of T, a term of G and an entry of the Krylov basis, while these fit in the
/// caches. Beyond so many bytes, each takes so many times longer.
constexpr double response_rate = 3e-10, translation_rate = 1e-10, krylov_rate = 6e-10;
constexpr double cached_bytes = 3e7, memory_slowdown = 1.7;
/// In seconds: for a pair of waves of light on one wall, and for a light wave and an order m of one exit.
constexpr double light_rate = 8e-9, exit_rate = 1e-8;
/// So many modes, on average, cross the gap between two posts of a large cell.
constexpr double crossing_modes = 24;
/// GMRES takes this many steps for one post, and they grow as this power of the posts. The work of a step
/// beside its basis is that of so many more vectors.
constexpr double steps_for_one = 14, steps_power = 0.58, spare_vectors = 14;

Cost direction_cost(const Device& device, const Plan& plan, const SpaceWave& wave, double offsets) {
  const CellPlan cell(device, plan, wave);
  const auto posts = static_cast<double>(device.posts.size());
  const int mode_count = 2 * cell.basis.size() + 1;
  const double modes = mode_count, orders = 2 * plan.orders + 1,
               lights = cell.light_count(device, plan.tolerance);
  // One post at normal incidence has the odd orders alone.
  const bool is_symmetric = posts == 1 && cell.lattice.bloch() == Point{};
  const double lit = (is_symmetric ? 0.5 : 1) * (plan.orders + 1);

  // What the posts' own responses need.
  OutlineCost own =
      outlines_cost(device, cell.grazes ? with_fine_walls(plan) : plan, mode_count, is_symmetric ? 2 : 4);
  std::set<std::pair<int, double>> bodies;
  for (std::size_t i = 0; i < device.posts.size(); ++i) {
    const PostKind& kind = device.kinds[device.kind_of[i]];
    if (kind.shape != PostShape::Circle) continue;
    own.step_seconds += lit * modes * modes * response_rate;
    if (!bodies.emplace(device.kind_of[i], device.posts[i].length).second) continue;
    const auto walls = static_cast<int>(kind.steps.size());
    own.setup_seconds +=
        walls * (modes * bessel_rate + lit * 2 * lights * (lights + 4 * modes) * light_rate) +
        lit * (2 * walls - 1) * std::pow(modes, 3) * circle_rate;
    own.bytes += circle_bytes(mode_count, plan.orders, walls);
  }
  double sections = 1;
  for (const PostKind& kind : device.kinds) sections += static_cast<double>(kind.steps.size());

  // Exits without sheets get whole profiles, through a few matrices with a row for each family.
  const double profiles = cell.sheet_of_exit.empty() ? static_cast<double>(cell.exits.size()) : 0;

  Cost cost;
  cost.unknowns = posts * orders * modes + own.wall_unknowns;
  const double steps = steps_for_one * std::pow(posts, steps_power);
  const double basis_bytes = std::min(most_krylov_bytes, sizeof(Complex) * steps * cost.unknowns);
  const double step = own.step_seconds + posts * posts * orders * orders * crossing_modes * translation_rate +
                      (steps / 2 + spare_vectors) * cost.unknowns * krylov_rate;
  cost.setup_seconds = sections * std::pow(modes, 3) * section_rate + offsets * 2 * orders * offset_rate;
  cost.evaluation_seconds = own.setup_seconds +
                            2 * steps * step * (basis_bytes > cached_bytes ? memory_slowdown : 1) +
                            profiles * (orders * lights + modes * modes / 4) * exit_rate;
  cost.kept_bytes =
      own.bytes + model_bytes(device, modes, lights) +
      sizeof(Complex) * (offsets * 2 * orders * crossing_modes + 4 * posts * orders * (modes + lights));
  // A product with all the waves of light makes and packs a few matrices of them.
  cost.peak_bytes =
      cost.kept_bytes + basis_bytes + sizeof(Complex) * (6 * lights * lights + 10 * profiles * modes);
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
  }
  return total;
}

}  // namespace colonnade::posts

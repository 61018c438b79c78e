#include "solver/posts/library/library_cost.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>

#include "solver/posts/assembly/outline_cost.hpp"
#include "solver/posts/library/channels.hpp"
#include "solver/posts/library/library.hpp"

namespace colonnade::posts {
namespace {

/// Seconds for each order and wall of a circle and each pair of waves: to answer the few tests of the table,
/// and the rows of all turns of the balance.
constexpr double circle_table_rate = 6.5e-9, circle_sample_rate = 5e-8;
/// Seconds for each order of one row that a fin answers, for each mode and wave.
constexpr double fin_row_rate = 1e-9;
/// Seconds for each family and each cube of the modes, to find the rows that neighbours send.
constexpr double family_rate = 1.5e-8;
/// The rows of L in one family, as a share of the waves, and what all turns cost beside the last.
constexpr double falling_share = 0.25, all_turns = 1.9;
/// So many copies of a post's rows are held while it answers them.
constexpr double row_copies = 4;
/// Of the memory that the making has freed, the allocator keeps about this share from the large vectors.
constexpr double unreturned_share = 0.6;

/// A current's weight falls geometrically with its order and with its number along z. So those above a
/// tolerance fill a triangle, and their count goes as the square of its logarithm. A taller post has more of
/// them along z, and nearer neighbours see more orders.
double current_count(const Device& device, const Plan& plan, bool round) {
  constexpr double of_flat_post = 0.5, per_wavelength = 0.4, of_fin = 1.35;
  // Up to this closeness the post's own size sets the orders. Beyond, they grow as this power of 1 / gap.
  constexpr double ample_closeness = 0.8, least_gap = 0.02, gap_power = 0.2;
  const double crowding = std::max(1.0, (1 - ample_closeness) / std::max(1 - device.closeness, least_gap));
  return std::pow(std::log(library_tolerance(plan)), 2) *
         (of_flat_post + per_wavelength * device.post_heights.length()) * std::pow(crowding, gap_power) *
         (round ? 1 : of_fin);
}

double table_solves(const PostKind& kind, const std::vector<CountedSize>& sizes, const Plan& plan) {
  const auto [narrow, wide] =
      std::ranges::minmax(sizes, {}, [](const CountedSize& each) { return each.size[1]; });
  const double index = densest_index(kind.steps.back().slabs);
  const PostSize ranges{index * (sizes.back().size[0] - sizes.front().size[0]),
                        index * (wide.size[1] - narrow.size[1])};
  return SizeTable::solves_for(static_cast<double>(sizes.size()), kind.shape == PostShape::Circle, ranges,
                               library_tolerance(plan));
}

}  // namespace

LibraryCost library_cost(const Device& device, const Plan& plan, int light_waves) {
  const double modes = plan.modes(), waves = modes + light_waves, families = plan.orders + 2,
               orders = 2 * plan.orders + 1, falling = falling_share * waves;
  LibraryCost cost{.seconds = family_rate * families * std::pow(modes, 3)};
  double working_bytes = 0;
  for (const auto& [number, sizes] : sizes_by_kind(device, device.every_post())) {
    const PostKind& kind = device.kinds[number];
    const bool round = kind.shape == PostShape::Circle;
    const double samples = std::min(static_cast<double>(sizes.size()), std::ceil(sample_count(kind, plan))),
                 solves = table_solves(kind, sizes, plan), currents = current_count(device, plan, round);
    cost.currents = std::max(cost.currents, static_cast<int>(currents));
    // Each sample keeps its sums over the rows of O.
    cost.bytes += (samples + 1) * families * falling * (waves + falling) * sizeof(Complex);
    // Each of a fin's four blocks has about half of the families.
    const double rows = round ? falling : falling * families / 2;
    const double held = row_copies * (round ? rows : fin_rows_at_once) + (round ? 0 : rows);
    working_bytes = std::max(working_bytes, std::min<double>(samples, omp_get_max_threads()) * held * orders *
                                                waves * sizeof(Complex));
    if (round) {
      // Each step of a taper but the last hands its whole response on.
      const double walls = 2 * static_cast<double>(kind.steps.size()) - 1;
      cost.seconds += walls * (plan.orders + 1) * waves * waves *
                      (samples * circle_sample_rate + solves * circle_table_rate);
      continue;
    }
    const PostSize middle = sizes[sizes.size() / 2].size;
    const OutlineCost fin = outline_cost(device, number, middle[0], middle[1], plan, plan.modes());
    const double row = fin_row_rate * orders * modes * waves;
    cost.seconds +=
        (samples + solves) * fin.setup_seconds + (all_turns * samples * rows + solves * currents / 4) * row;
    cost.bytes += samples * fin.bytes;
    cost.kept_bytes += solves * currents * currents / 4 * sizeof(Complex);
    cost.sizes += static_cast<double>(sizes.size());
    cost.entry_bytes = currents * currents / 4 * sizeof(Strengths::value_type);
  }
  cost.bytes = std::max(cost.bytes, cost.kept_bytes) + working_bytes;
  cost.kept_bytes = std::max(cost.kept_bytes, unreturned_share * cost.bytes);
  return cost;
}

}  // namespace colonnade::posts

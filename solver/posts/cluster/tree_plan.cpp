#include "solver/posts/cluster/tree_plan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "solver/posts/cluster/convolution.hpp"

namespace colonnade::posts {
namespace {

/// In the processor's cycles: to pass over a source, to make a pair's steps, one product within a
/// convolution, one product of spectra, which come from the second cache, and one order of a recurrence for
/// J.
constexpr double glance_cycles = 4, pair_cycles = 130, convolution_cycles = 2, spectrum_cycles = 5,
                 bessel_cycles = 45;
/// The transforms of a box, and its share in making the steps, cost as much as so many products of spectra.
constexpr double products_per_box = 8, products_per_offset = 4;
/// The spectra of one level's steps may have this many packs, and one more for each circle.
constexpr double step_packs = 5e5;
/// Boxes whose parents touch lie at so many different offsets.
constexpr double nearby_offsets = 40;

struct LevelCounts {
  double near_pairs = 0;     ///< Of circles in touching boxes.
  double distant_pairs = 0;  ///< Of boxes whose parents touch.
  double all_pairs = 0;      ///< Of boxes that do not touch.
  double boxes = 0;
};

std::vector<LevelCounts> count_levels(const Boxes& boxes) {
  std::vector<LevelCounts> counts(boxes.levels());
  for (int level = 0; level < boxes.levels(); ++level) {
    const std::vector<TreeBox>&sources = boxes.sources.levels[level], &targets = boxes.targets.levels[level];
    LevelCounts& own = counts[level];
    own.boxes = static_cast<double>(sources.size() + targets.size());
    own.all_pairs = static_cast<double>(sources.size() * targets.size());
    for (Index box = 0; box < std::ssize(targets); ++box) {
      for (const Index other : boxes.touching(level, box)) {
        const TreeBox &a = targets[box], &b = sources[other];
        own.near_pairs += static_cast<double>(a.count() * b.count());
        own.all_pairs -= 1;
        own.distant_pairs -= 1;
        if (level > 0) {
          counts[level - 1].distant_pairs +=
              static_cast<double>((a.end_child - a.first_child) * (b.end_child - b.first_child));
        }
      }
    }
  }
  return counts;
}

/// About the highest order that the expansions of a level need.
double likely_top(const Band& band, const Boxes& boxes, int level) {
  double turn = 0;
  for (int lane = 0; lane < std::ssize(band.beta); ++lane) {
    if (band.reach(lane) + boxes.radii() > boxes.width(level))
      turn = std::max(turn, std::abs(band.beta[lane]));
  }
  return turn * (boxes.width(level) + boxes.radii()) / std::numbers::sqrt2 - std::log(band.tolerance);
}

TreePlan plan_tree(const Band& band, const Boxes& boxes, const std::vector<LevelCounts>& counts) {
  const auto sources = static_cast<double>(boxes.sources.sorted.size());
  const auto targets = static_cast<double>(boxes.targets.sorted.size());
  const double source_orders = 2.0 * boxes.sources.orders + 1, target_orders = 2.0 * boxes.targets.orders + 1;
  const double range = band.reach() + boxes.radii();
  TreePlan best;
  double least = std::numeric_limits<double>::infinity();
  const auto consider = [&](TreePlan plan, double cycles) {
    if (cycles < least) best = plan;
    least = std::min(least, cycles);
  };
  for (int leaf = 0; leaf < boxes.levels(); ++leaf) {
    const double in_range = std::min(1.0, pi * std::pow(range / (3 * boxes.width(leaf)), 2));
    double cycles =
        counts[leaf].near_pairs *
        (glance_cycles + in_range * (pair_cycles + convolution_cycles * source_orders * target_orders));
    if (range <= boxes.width(leaf) || counts[leaf].all_pairs == 0) {
      consider({leaf, -1}, cycles);
      break;
    }
    cycles +=
        likely_top(band, boxes, leaf) * (sources * (bessel_cycles + 2 * convolution_cycles * source_orders) +
                                         targets * (bessel_cycles + 2 * convolution_cycles * target_orders));
    for (int top = leaf; top + 1 < boxes.levels(); ++top) {
      const LevelCounts& level = counts[top];
      const auto size =
          static_cast<double>(Convolution::size_for(static_cast<Index>(4 * likely_top(band, boxes, top))));
      const auto with = [&](double pairs, double offsets) {
        offsets = std::min(offsets, pairs);
        if (offsets * size > step_packs + sources + targets) return std::numeric_limits<double>::infinity();
        return cycles + spectrum_cycles * size *
                            (pairs + products_per_box * level.boxes + products_per_offset * offsets);
      };
      const double nearby = with(level.distant_pairs, std::min(nearby_offsets, level.boxes));
      if (range <= boxes.width(top + 1) || counts[top + 1].all_pairs == 0) {
        consider({leaf, top}, nearby);
        break;
      }
      // As the top, this level couples all its boxes.
      consider({leaf, top, true}, with(level.all_pairs, std::pow(4.0, boxes.levels() + 1 - top)));
      cycles = nearby;
    }
  }
  return best;
}

}  // namespace

std::vector<TreePlan> plan_trees(const std::vector<Band>& bands, const Boxes& boxes) {
  const std::vector<LevelCounts> counts = count_levels(boxes);
  std::vector<TreePlan> plans;
  plans.reserve(bands.size());
  for (const Band& band : bands) plans.push_back(plan_tree(band, boxes, counts));
  return plans;
}

}  // namespace colonnade::posts

#include "solver/posts/cluster/band_sums.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/machine/parallel.hpp"
#include "solver/posts/cluster/pair_table.hpp"
#include "solver/posts/cluster/tree.hpp"

namespace colonnade::posts {
namespace {

constexpr Index circles_per_task = 64;

}  // namespace

class BandSums::OneBand {
 public:
  OneBand(const Band& band, const Boxes& boxes, TreePlan plan)
      : band_(band),
        boxes_(boxes),
        leaf_(plan.leaf),
        reach_(band.reach()),
        table_(band, boxes, std::min(reach_ + boxes.radii(), 2 * std::numbers::sqrt2 * boxes.width(leaf_))) {
    if (plan.top >= plan.leaf) tree_.emplace(band, boxes, plan);
  }

  /// `leaving` has the orders of each source in the sorted list. `take` gets those of each target.
  void apply(const Packs& leaving, const std::vector<Target>& targets, const Take& take) const {
    const Packs leaves = tree_ ? tree_->to_leaves(leaving) : Packs();
    const std::vector<TreeBox>& boxes = boxes_.targets.levels[leaf_];
    parallel_for(std::ssize(targets), circles_per_task, [&](Index begin, Index end) {
      Packs falling = Packs::of_orders(1, boxes_.targets.orders),
            far_steps = tree_ ? tree_->steps() : Packs();
      Packs steps = Packs::of_orders(1, boxes_.sources.orders + boxes_.targets.orders);
      Index leaf = std::partition_point(boxes.begin(), boxes.end(),
                                        [&](const TreeBox& box) { return box.end <= begin; }) -
                   boxes.begin();
      for (Index i = begin; i < end; ++i) {
        if (i == boxes[leaf].end) ++leaf;
        const Circles::Circle& target = boxes_.targets.sorted[i];
        falling.clear();
        add_near(leaving, leaf, target, targets[target.number].skipped, steps, falling[0]);
        if (tree_) tree_->add_from_leaf(leaves, leaf, target, far_steps, falling[0]);
        take(target.number, falling);
      }
    });
  }

 private:
  void add_near(const Packs& leaving, Index leaf, const Circles::Circle& target,
                const std::vector<Neighbour>& skipped, Packs& steps, double* falling) const {
    std::array<DirectPair, ModeKernels::batch> pairs;  // NOLINT(*-member-init): `count` says what is set.
    int count = 0;
    const auto flush = [&] {
      band_.kernels->add_pairs(band_.packed_beta[0], pairs.data(), std::exchange(count, 0), steps[0],
                               falling);
    };
    for (const Index other : boxes_.touching(leaf_, leaf)) {
      const TreeBox& box = boxes_.sources.levels[leaf_][other];
      for (Index i = box.first; i < box.end; ++i) {
        const Circles::Circle& source = boxes_.sources.sorted[i];
        const Point offset{target.at.x - source.at.x, target.at.y - source.at.y};
        const double radii = source.radius + target.radius;
        if (offset.x * offset.x + offset.y * offset.y > (radii + reach_) * (radii + reach_)) continue;
        const auto is_source = [&](const Neighbour& neighbour) { return neighbour.post == source.number; };
        if (std::any_of(skipped.begin(), skipped.end(), is_source)) continue;
        pairs[count++] = table_.pair(source, target, leaving[i]);
        if (count == ModeKernels::batch) flush();
      }
    }
    if (count > 0) flush();
  }

  const Band& band_;
  const Boxes& boxes_;
  int leaf_;
  double reach_;
  PairTable table_;
  std::optional<Tree> tree_;
};

BandSums::BandSums(const std::vector<Centre>& sources, std::vector<Target> targets,
                   const std::vector<Band>& bands)
    : targets_(std::move(targets)), boxes_(sources, targets_), sums_(bands.size()) {
  const std::vector<TreePlan> plans = plan_trees(bands, boxes_);
  parallel_for(std::ssize(bands), 1, [&](Index band, Index) {
    sums_[band] = std::make_unique<const OneBand>(bands[band], boxes_, plans[band]);
  });
}

BandSums::~BandSums() = default;

void BandSums::apply(Index band, const Fill& fill, const Take& take) const {
  const Circles& sources = boxes_.sources;
  Packs leaving = Packs::of_orders(std::ssize(sources.sorted), sources.orders);
  parallel_for(std::ssize(sources.sorted), circles_per_task, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) fill(sources.sorted[i].number, leaving, i);
  });
  sums_[band]->apply(leaving, targets_, take);
}

}  // namespace colonnade::posts

#include "solver/posts/cluster/finite_arrangement.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <optional>
#include <utility>

#include "core/machine/parallel.hpp"
#include "solver/posts/cluster/pair_table.hpp"
#include "solver/posts/cluster/tree.hpp"

namespace colonnade::posts {
namespace {

constexpr Index circles_per_task = 64;

/// The sums of one band.
class BandSum {
 public:
  BandSum(const Band& band, const Boxes& boxes, TreePlan plan)
      : band_(band),
        boxes_(boxes),
        leaf_(plan.leaf),
        reach_(band.reach()),
        table_(band, boxes, std::min(reach_ + boxes.radii(), 2 * std::numbers::sqrt2 * boxes.width(leaf_))) {
    if (plan.top >= plan.leaf) tree_.emplace(band, boxes, plan);
  }

  /// `leaving` has the orders of each source in the sorted list. `take` gets those of each target.
  void apply(const Packs& leaving, const std::vector<Target>& targets,
             const std::function<void(Index, const Packs&)>& take) const {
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
        pairs[count++] = table_.pair(offset, radii, leaving[i]);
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

class FiniteTranslations final : public Translations {
 public:
  FiniteTranslations(const std::vector<Centre>& sources, std::vector<Target> targets,
                     const std::vector<Band>& bands)
      : sources_(sources), targets_(std::move(targets)), bands_(bands) {
    for (const Band& band : bands) modes_ += std::ssize(band.modes);
    if (sources_.empty() || targets_.empty()) return;
    const Boxes& boxes = boxes_.emplace(sources_, targets_);
    const std::vector<TreePlan> plans = plan_trees(bands, boxes);
    sums_.resize(bands.size());
    parallel_for(std::ssize(bands), 1,
                 [&](Index band, Index) { sums_[band].emplace(bands[band], boxes, plans[band]); });
  }

  void apply(std::span<const Complex> leaving, std::span<Complex> falling) const override {
    if (!boxes_) return std::fill(falling.begin(), falling.end(), Complex{});
    const Circles& from = boxes_->sources;
    assert(std::ssize(leaving) == std::ssize(sources_) * (2 * from.orders + 1) * modes_);
    assert(std::ssize(falling) == std::ssize(targets_) * (2 * boxes_->targets.orders + 1) * modes_);
    Packs packed = Packs::of_orders(std::ssize(sources_), from.orders);
    for (std::size_t band = 0; band < bands_.size(); ++band) {
      const std::vector<int>& modes = bands_[band].modes;
      // Calls body(m, lane, the amplitude's place in the whole list, 1 / its mantissa).
      const auto for_amplitudes = [&](Index number, const ModeScales& scales, const auto& body) {
        const Index middle = number * (2 * scales.orders() + 1) + scales.orders();
        for (int m = 0; m <= scales.orders(); ++m) {
          for (int lane = 0; lane < std::ssize(modes); ++lane) {
            const double factor = 1 / scales.mantissa(m, modes[lane]);
            for (const int order : {m, -m})
              body(order, lane, (middle + order) * modes_ + modes[lane], factor);
          }
        }
      };
      parallel_for(std::ssize(sources_), circles_per_task, [&](Index begin, Index end) {
        for (Index i = begin; i < end; ++i) {
          const Index number = from.sorted[i].number;
          for_amplitudes(number, *sources_[number].scales, [&](int m, int lane, Index at, double factor) {
            packed.set(i, m, lane, factor * leaving[at]);
          });
        }
      });
      sums_[band]->apply(packed, targets_, [&](Index number, const Packs& sum) {
        for_amplitudes(
            number, *targets_[number].centre.scales,
            [&](int m, int lane, Index at, double factor) { falling[at] = factor * sum.get(0, m, lane); });
      });
    }
  }

 private:
  const std::vector<Centre>& sources_;
  std::vector<Target> targets_;
  const std::vector<Band>& bands_;
  Index modes_ = 0;
  std::optional<Boxes> boxes_;
  std::vector<std::optional<BandSum>> sums_;
};

class FiniteArrangement final : public Arrangement {
 public:
  FiniteArrangement(std::vector<Centre> sources, const Vector& beta, double tolerance)
      : sources_(std::move(sources)), bands_(bands_of(beta, tolerance)) {
    for (const Centre& source : sources_)
      largest_radius_ = std::max(largest_radius_, source.scales->radius());
    for (Index post = 0; post < std::ssize(sources_); ++post)
      places_.push_back({row_of(sources_[post].at.y), sources_[post].at.x, post});
    std::sort(places_.begin(), places_.end());
  }

  const std::vector<Centre>& sources() const override { return sources_; }

  std::vector<Neighbour> around(Point at, double reach) const override {
    const double range = reach + largest_radius_, last_row = row_of(at.y + range);
    std::vector<Neighbour> found;
    const auto first_in = [&](double row) {
      return std::lower_bound(places_.begin(), places_.end(), Place{row, at.x - range, 0});
    };
    for (auto place = first_in(row_of(at.y - range)); place != places_.end() && place->row <= last_row;) {
      if (place->x < at.x - range || place->x > at.x + range) {
        place = first_in(place->x < at.x ? place->row : place->row + 1);
        continue;
      }
      const Centre& source = sources_[place->post];
      if (std::hypot(source.at.x - at.x, source.at.y - at.y) <= reach + source.scales->radius())
        found.push_back({place->post, source.at});
      ++place;
    }
    return found;
  }

  std::unique_ptr<Translations> towards(std::vector<Target> targets) const override {
    return std::make_unique<FiniteTranslations>(sources_, std::move(targets), bands_);
  }

 private:
  /// The posts are sorted into rows as high as the widest of them, and along each row.
  struct Place {
    double row = 0, x = 0;
    Index post = 0;
    bool operator<(const Place& other) const {
      return std::tie(row, x, post) < std::tie(other.row, other.x, other.post);
    }
  };
  double row_of(double y) const { return std::floor(y / (2 * largest_radius_)); }

  std::vector<Centre> sources_;
  std::vector<Band> bands_;
  double largest_radius_ = 0;
  std::vector<Place> places_;
};

}  // namespace

std::unique_ptr<Arrangement> make_finite_arrangement(std::vector<Centre> sources, const Vector& beta,
                                                     double tolerance) {
  return std::make_unique<FiniteArrangement>(std::move(sources), beta, tolerance);
}

}  // namespace colonnade::posts

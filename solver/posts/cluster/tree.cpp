#include "solver/posts/cluster/tree.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/machine/parallel.hpp"
#include "solver/posts/waves/cylinder.hpp"

namespace colonnade::posts {
namespace {

/// A thread takes boxes with about this many orders in all.
constexpr Index orders_per_task = 1000;
/// The rounding of a transform is some times that of its largest entry, and many of them add up.
constexpr double transform_rounding = 100 * std::numeric_limits<double>::epsilon();

double half_diagonal(const Boxes& boxes, int level) {
  return boxes.width(level) / std::numbers::sqrt2;
}

/// J_n(z) falls steeply within a few cube roots of |z| past its turning point.
int bessel_start(double size, int top) {
  return std::max(top, static_cast<int>(size + 4 * std::cbrt(size))) + 6;
}

/// The last term that matters of Graf's series from a box's corner to the nearest distant circle, or 0.
int top_for(const Band& band, int lane, const Boxes& boxes, int level) {
  const double width = boxes.width(level);
  if (band.reach(lane) + boxes.radii() <= width) return 0;
  const Complex beta = band.beta[lane];
  const double larger = std::max(boxes.sources.largest_radius, boxes.targets.largest_radius);
  const double inner = half_diagonal(boxes, level) + larger, outer = 1.5 * width - (boxes.radii() - larger);
  const double size = std::abs(beta) * inner;
  const int most =
      bessel_start(size, 0) + static_cast<int>(std::log(band.tolerance) / std::log(inner / outer));
  Vector j(most + 1), h(most + 1);
  scaled_bessels(beta * inner, j, h);
  scaled_hankels(beta * outer, h);
  const double least =
      band.tolerance * std::min(1.0, std::abs(h[0])) * std::exp(beta.imag() * (outer - inner));
  int top = most;
  while (top > 1 && !(std::abs(j[top] * h[top]) > least)) --top;
  return top + 1;
}

/// The steps of H for a box at `offset` from another. Each lane has those that its own series needs, since
/// higher ones would only add their rounding.
Packs steps_across(const Band& band, const std::vector<int>& tops, Point offset, double radii) {
  Packs steps = Packs::of_orders(1, 2 * *std::max_element(tops.begin(), tops.end()));
  for (int lane = 0; lane < std::ssize(tops); ++lane) {
    const int top = 2 * tops[lane];
    if (top == 0 || std::hypot(offset.x, offset.y) - radii > band.reach(lane)) continue;
    Vector own(2 * top + 1);
    translation_steps(band.beta[lane], offset, radii, own);
    for (int n = -top; n <= top; ++n) steps.set(0, n, lane, own[top + n]);
  }
  return steps;
}

bool suits_transforms(const Band& band, const std::vector<int>& tops, const Boxes& boxes, int level) {
  const Packs nearest =
      steps_across(band, tops, {2 * boxes.width(level), 0}, 2 * half_diagonal(boxes, level) + boxes.radii());
  for (int lane = 0; lane < std::ssize(tops); ++lane) {
    if (transform_rounding * std::abs(nearest.get(0, 2L * tops[lane], lane)) > band.tolerance) return false;
  }
  return true;
}

void for_boxes(const std::vector<TreeBox>& boxes, int top, const std::function<void(Index, Index)>& body) {
  parallel_for(std::ssize(boxes), ceil_div(orders_per_task, top), body);
}

}  // namespace

Tree::Tree(const Band& band, const Boxes& boxes, TreePlan plan) : band_(band), boxes_(boxes), plan_(plan) {
  for (const Complex beta : band.beta) largest_beta_ = std::max(largest_beta_, std::abs(beta));
  // A level that sums as written would magnify the rounding of transforms below it.
  bool by_transforms = true;
  for (int number = plan.top, above = 0; number >= plan.leaf; --number) {
    std::vector<int> tops(band.modes.size());
    for (int lane = 0; lane < std::ssize(tops); ++lane) tops[lane] = top_for(band, lane, boxes, number);
    const int top = *std::max_element(tops.begin(), tops.end());
    by_transforms = by_transforms && suits_transforms(band, tops, boxes, number);
    Level level{number, top, Convolution(2 * std::max(2 * top, above), by_transforms)};
    add_steps(level, tops);
    levels_.push_back(std::move(level));
    above = top;
  }
  std::reverse(levels_.begin(), levels_.end());
}

void Tree::add_steps(Level& level, const std::vector<int>& tops) const {
  const double width = boxes_.width(level.number), diagonal = half_diagonal(boxes_, level.number);
  std::vector<Index> others;
  for (Index box = 0; box < std::ssize(boxes_.targets.levels[level.number]); ++box) {
    distant(level, box, others);
    for (const Index other : others) {
      const Offset apart = offset(level, box, other);
      if (level.across.contains(apart)) continue;
      const Point step{static_cast<double>(apart[0]) * width, static_cast<double>(apart[1]) * width};
      const double gap = std::hypot(std::fdim(std::abs(step.x), width), std::fdim(std::abs(step.y), width));
      if (gap - boxes_.radii() > band_.reach()) continue;
      const Packs steps = steps_across(band_, tops, step, 2 * diagonal + boxes_.radii());
      level.across[apart] = level.form.prepare_steps(steps, 2 * level.top);
    }
  }
  for (int corner = 0; corner < 4 && level.number < plan_.top; ++corner) {
    Packs steps = Packs::of_orders(1, level.top);
    band_.kernels->regular_steps(band_.packed_beta[0], (corner % 2 - 0.5) * width,
                                 (corner < 2 ? -0.5 : 0.5) * width, diagonal, level.top,
                                 bessel_start(largest_beta_ * diagonal, level.top), steps[0]);
    level.to_corners[corner] = level.form.prepare_steps(steps, level.top);
  }
}

void Tree::distant(const Level& level, Index box, std::vector<Index>& found) const {
  boxes_.distant(level.number, box, plan_.couples_all && level.number == plan_.top, found);
}

Tree::Offset Tree::offset(const Level& level, Index target, Index source) const {
  const TreeBox &to = boxes_.targets.levels[level.number][target],
                &from = boxes_.sources.levels[level.number][source];
  return {to.column - from.column, to.row - from.row};
}

Packs Tree::steps() const {
  return Packs::of_orders(1, levels_[0].top + std::max(boxes_.sources.orders, boxes_.targets.orders));
}

void Tree::leaf_steps(Point offset, const Circles::Circle& circle, const Circles& circles,
                      Packs& steps) const {
  const int top = levels_[0].top + circle.orders;
  const double diagonal = half_diagonal(boxes_, plan_.leaf);
  // The modes that turn fast enough to need a later start have decayed before the next box.
  band_.kernels->regular_steps(band_.packed_beta[0], offset.x, offset.y,
                               diagonal + circles.largest_radius - circle.radius, top, top + 4, steps[0]);
}

Packs Tree::from_sources(const Packs& leaving) const {
  const Level& level = levels_[0];
  const std::vector<TreeBox>& leaves = boxes_.sources.levels[level.number];
  Packs prepared = level.form.room(std::ssize(leaves));
  for_boxes(leaves, level.top, [&](Index begin, Index end) {
    Packs room = steps(), series = Packs::of_orders(1, level.top);
    for (Index leaf = begin; leaf < end; ++leaf) {
      const Point middle = boxes_.middle(level.number, leaves[leaf]);
      series.clear();
      for (Index i = leaves[leaf].first; i < leaves[leaf].end; ++i) {
        const Circles::Circle& source = boxes_.sources.sorted[i];
        leaf_steps({middle.x - source.at.x, middle.y - source.at.y}, source, boxes_.sources, room);
        band_.kernels->convolve(room[0], leaving[i], source.orders, series[0], level.top);
      }
      level.form.prepare(series[0], level.top, prepared[leaf]);
    }
  });
  return prepared;
}

Packs Tree::across(const Level& level, const Packs& prepared) const {
  const std::vector<TreeBox>& boxes = boxes_.targets.levels[level.number];
  Packs falling = Packs::of_orders(std::ssize(boxes), level.top);
  for_boxes(boxes, level.top, [&](Index begin, Index end) {
    Convolution::Sum sum(level.form);
    std::vector<Index> others;
    for (Index box = begin; box < end; ++box) {
      distant(level, box, others);
      for (const Index other : others) {
        const auto steps = level.across.find(offset(level, box, other));
        if (steps != level.across.end()) sum.add(steps->second, prepared[other]);
      }
      sum.finish(level.top, falling[box], level.top);
    }
  });
  return falling;
}

Packs Tree::to_parents(const Level& level, const Level& parents, const Packs& prepared) const {
  const std::vector<TreeBox>& boxes = boxes_.sources.levels[parents.number];
  Packs theirs = parents.form.room(std::ssize(boxes));
  for_boxes(boxes, parents.top, [&](Index begin, Index end) {
    Convolution::Sum sum(level.form);
    Packs series = Packs::of_orders(1, parents.top);
    for (Index box = begin; box < end; ++box) {
      for (Index child = boxes[box].first_child; child < boxes[box].end_child; ++child)
        sum.add(level.to_corners[3 - boxes_.sources.levels[level.number][child].key % 4], prepared[child]);
      series.clear();
      sum.finish(level.top, series[0], parents.top);
      parents.form.prepare(series[0], parents.top, theirs[box]);
    }
  });
  return theirs;
}

void Tree::to_children(const Level& level, const Level& parents, const Packs& theirs, Packs& own) const {
  const std::vector<TreeBox>& boxes = boxes_.targets.levels[parents.number];
  for_boxes(boxes, parents.top, [&](Index begin, Index end) {
    Convolution::Sum sum(level.form);
    Packs prepared = level.form.room(1);
    for (Index box = begin; box < end; ++box) {
      level.form.prepare(theirs[box], parents.top, prepared[0]);
      for (Index child = boxes[box].first_child; child < boxes[box].end_child; ++child) {
        sum.add(level.to_corners[boxes_.targets.levels[level.number][child].key % 4], prepared[0]);
        sum.finish(parents.top, own[child], level.top);
      }
    }
  });
}

Packs Tree::to_leaves(const Packs& leaving) const {
  std::vector<Packs> falling;
  Packs prepared = from_sources(leaving);
  for (std::size_t i = 0; i < levels_.size(); ++i) {
    falling.push_back(across(levels_[i], prepared));
    if (i + 1 < levels_.size()) prepared = to_parents(levels_[i], levels_[i + 1], prepared);
  }
  for (std::size_t i = levels_.size() - 1; i > 0; --i)
    to_children(levels_[i - 1], levels_[i], falling[i], falling[i - 1]);
  return std::move(falling[0]);
}

void Tree::add_from_leaf(const Packs& leaves, Index leaf, const Circles::Circle& target, Packs& steps,
                         double* falling) const {
  const Point middle = boxes_.middle(plan_.leaf, boxes_.targets.levels[plan_.leaf][leaf]);
  leaf_steps({target.at.x - middle.x, target.at.y - middle.y}, target, boxes_.targets, steps);
  band_.kernels->convolve(steps[0], leaves[leaf], levels_[0].top, falling, target.orders);
}

}  // namespace colonnade::posts

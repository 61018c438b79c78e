#include "solver/posts/cluster/boxes.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade::posts {
namespace {

/// Expansions round boxes converge if these are 1.26 times as wide as two radii together, and fast at this.
constexpr double width_per_radii = 2.2;
/// A key has 32 bits for the column, and 32 for the row.
constexpr double most_columns = 1e9;

std::uint64_t key_of(Index column, Index row) {
  std::uint64_t key = 0;
  for (int bit = 0; (column | row) >> bit != 0; ++bit)
    key |= static_cast<std::uint64_t>((column >> bit & 1) | (row >> bit & 1) << 1) << 2 * bit;
  return key;
}

bool touch(const TreeBox& a, const TreeBox& b) {
  return std::abs(a.column - b.column) <= 1 && std::abs(a.row - b.row) <= 1;
}

void add_circle(Circles& circles, const Centre& centre) {
  const double radius = centre.scales->radius();
  circles.least_radius = circles.sorted.empty() ? radius : std::min(circles.least_radius, radius);
  circles.largest_radius = std::max(circles.largest_radius, radius);
  circles.orders = std::max(circles.orders, centre.scales->orders());
  circles.sorted.push_back({centre.at, radius, centre.scales->orders(), std::ssize(circles.sorted)});
}

}  // namespace

Boxes::Boxes(const std::vector<Centre>& from, const std::vector<Target>& to) : origin_(from.front().at) {
  for (const Centre& source : from) add_circle(sources, source);
  for (const Target& target : to) {
    add_circle(targets, target.centre);
    for (const Neighbour& skipped : target.skipped) {
      const Point a = from[skipped.post].at, b = target.centre.at;
      least_width_ = std::max(least_width_, 1.001 * std::max(std::abs(a.x - b.x), std::abs(a.y - b.y)));
    }
  }
  Point last = origin_;
  for (const Circles* circles : {&sources, &targets}) {
    for (const Circles::Circle& circle : circles->sorted) {
      origin_ = {std::min(origin_.x, circle.at.x), std::min(origin_.y, circle.at.y)};
      last = {std::max(last.x, circle.at.x), std::max(last.y, circle.at.y)};
    }
  }
  const double extent = std::max(last.x - origin_.x, last.y - origin_.y);
  least_width_ = std::max({least_width_, width_per_radii * radii(), extent / most_columns});
  int count = 1;
  while (extent / width(count - 1) >= 2) ++count;
  sort(sources, count);
  sort(targets, count);
  find_touching();
}

void Boxes::sort(Circles& circles, int levels) const {
  const auto cell = [&](double offset) { return static_cast<Index>(offset / least_width_); };
  std::vector<std::pair<std::uint64_t, Index>> keys;
  for (const Circles::Circle& circle : circles.sorted)
    keys.emplace_back(key_of(cell(circle.at.x - origin_.x), cell(circle.at.y - origin_.y)), circle.number);
  std::sort(keys.begin(), keys.end());
  const std::vector<Circles::Circle> given = circles.sorted;
  circles.levels.resize(levels);
  for (Index i = 0; i < std::ssize(keys); ++i) {
    const Point at = (circles.sorted[i] = given[keys[i].second]).at;
    std::vector<TreeBox>& boxes = circles.levels[0];
    if (boxes.empty() || boxes.back().key != keys[i].first)
      boxes.push_back({keys[i].first, cell(at.x - origin_.x), cell(at.y - origin_.y), i});
    boxes.back().end = i + 1;
  }
  for (int level = 1; level < levels; ++level) {
    std::vector<TreeBox>&boxes = circles.levels[level], &children = circles.levels[level - 1];
    for (Index i = 0; i < std::ssize(children); ++i) {
      TreeBox& child = children[i];
      if (boxes.empty() || boxes.back().key != child.key >> 2)
        boxes.push_back({child.key >> 2, child.column / 2, child.row / 2, child.first, 0, i});
      boxes.back().end = child.end;
      boxes.back().end_child = i + 1;
      child.parent = std::ssize(boxes) - 1;
    }
  }
}

void Boxes::find_touching() {
  touching_.resize(levels());
  for (int level = levels() - 1; level >= 0; --level) {
    for (const TreeBox& box : targets.levels[level]) {
      Touching& found = touching_[level].emplace_back();
      const auto add = [&](Index first, Index end) {
        for (Index i = first; i < end; ++i) {
          if (touch(box, sources.levels[level][i])) found.boxes[found.count++] = static_cast<std::int32_t>(i);
        }
      };
      if (level == levels() - 1) {
        add(0, std::ssize(sources.levels[level]));
        continue;
      }
      for (const Index other : touching(level + 1, box.parent))
        add(sources.levels[level + 1][other].first_child, sources.levels[level + 1][other].end_child);
    }
  }
}

Point Boxes::middle(int level, const TreeBox& box) const {
  return {origin_.x + (static_cast<double>(box.column) + 0.5) * width(level),
          origin_.y + (static_cast<double>(box.row) + 0.5) * width(level)};
}

void Boxes::distant(int level, Index box, bool any_parents, std::vector<Index>& found) const {
  found.clear();
  const TreeBox& own = targets.levels[level][box];
  const auto add = [&](Index first, Index end) {
    for (Index i = first; i < end; ++i) {
      if (!touch(own, sources.levels[level][i])) found.push_back(i);
    }
  };
  if (any_parents) return add(0, std::ssize(sources.levels[level]));
  for (const Index other : touching(level + 1, own.parent))
    add(sources.levels[level + 1][other].first_child, sources.levels[level + 1][other].end_child);
}

}  // namespace colonnade::posts

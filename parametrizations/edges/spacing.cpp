#include "parametrizations/edges/spacing.hpp"

#include <cmath>
#include <limits>
#include <span>

namespace colonnade {
namespace {

/// Forming z, forming e again and taking the even part each round by a unit or two in the last place.
constexpr double rounding_units = 16;

/// A length within this share of a step from a multiple of the step counts as that multiple.
constexpr double snap_slack = 1e-6;

/// The nearest z_i + D_i with z rising within `range`, by pooling adjacent violators.
void pool(std::vector<double>& edges, LeastSizes least, Interval range, bool whole_numbers) {
  struct Block {
    double mean;
    std::size_t count;
  };
  std::vector<Block> blocks;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    Block block{edges[i] - least.up_to(i), 1};
    for (; !blocks.empty() && blocks.back().mean > block.mean; blocks.pop_back()) {
      const Block& before = blocks.back();
      block.count += before.count;
      block.mean +=
          (before.mean - block.mean) * static_cast<double>(before.count) / static_cast<double>(block.count);
    }
    blocks.push_back(block);
  }
  const double highest = range.high - least.up_to(edges.size() - 1);
  std::size_t i = 0;
  for (const Block& block : blocks) {
    const double z =
        std::max(range.low, std::min(whole_numbers ? std::round(block.mean) : block.mean, highest));
    for (const std::size_t end = i + block.count; i < end; ++i) {
      edges[i] = std::min(z + least.up_to(i), range.high);
    }
  }
}

/// Takes out the narrowest width or gap.
void drop_smallest(std::vector<double>& edges) {
  auto smallest = edges.begin();
  for (auto edge = edges.begin(); edge + 1 != edges.end(); ++edge) {
    if (edge[1] - edge[0] < smallest[1] - smallest[0]) smallest = edge;
  }
  edges.erase(smallest, smallest + 2);
}

/// The images in x = 0 of these edges, and then the edges themselves.
std::vector<double> with_images(std::span<const double> half) {
  std::vector<double> whole(half.rbegin(), half.rend());
  for (double& edge : whole) edge = -edge;
  whole.insert(whole.end(), half.begin(), half.end());
  return whole;
}

/// The half at x > 0 of what lies along a diameter. A disc starts with a 0.
template <class Value>
std::vector<Value> folded(const std::vector<Value>& whole) {
  std::vector<Value> half(whole.begin() + std::ssize(whole) / 2, whole.end());
  if (half.size() % 2 != 0) half.insert(half.begin(), Value{});
  return half;
}

}  // namespace

Spacing::Spacing(Interval x, LeastSizes least, const Ends& ends)
    : x_(x),
      least_(least),
      rounding_(rounding_units * std::numeric_limits<double>::epsilon() *
                std::max({std::abs(x.low), std::abs(x.high), ends.period.value_or(0)})),
      period_(ends.period),
      axis_(ends.axis && x.low == 0) {}

std::vector<double> Spacing::unfolded(const std::vector<double>& edges) const {
  return with_images(std::span(edges).subspan(!edges.empty() && edges.front() <= least_.gap / 4 ? 1 : 0));
}

bool Spacing::holds(std::size_t count) const {
  if (axis_) return diameter().holds(2 * count);
  if (period_ && least_.up_to(count) > *period_ + rounding_) return false;
  return count < 2 || padded().up_to(count - 1) <= x_.length();
}

std::size_t Spacing::first_violation(const std::vector<double>& edges, double slack) const {
  for (std::size_t i = 0; i < edges.size(); ++i) {
    const bool inside = edges[i] >= x_.low - slack && edges[i] <= x_.high + slack;
    const bool disc = axis_ && edges.front() <= slack;
    if (!inside || (i == 0 && axis_ && !disc && edges[i] < least_.gap / 2 - slack)) return i;
    if (i > 0 && edges[i] - edges[i - 1] < least_.after(i - 1) / (disc && i == 1 ? 2 : 1) - slack) return i;
  }
  return edges.size();
}

std::optional<double> Spacing::narrow_end_gap(const std::vector<double>& edges, double slack) const {
  if (!period_ || edges.empty()) return {};
  const double gap = edges.front() + *period_ - edges.back();
  if (gap >= least_.gap - slack || gap <= rounding_ + slack) return {};
  return gap;
}

Spacing Spacing::with_end_gap(const std::vector<double>& edges) const {
  const double length = std::min(x_.length(), *period_ - padded().gap);
  const double low =
      std::max(x_.low, std::min((edges.front() + edges.back() - length) / 2, x_.high - length));
  return {{low, std::min(low + length, x_.high)}, least_};
}

std::vector<double> Spacing::project(std::vector<double> edges) const {
  if (axis_) return allows(edges) ? edges : folded(even_part(diameter().project(unfolded(edges))));
  if (first_violation(edges) < edges.size()) pool(edges, padded(), x_, false);
  const std::optional<double> gap = narrow_end_gap(edges);
  if (!gap) return edges;
  // Closing it is nearer than opening it, where the region lets both edges reach the cell's end.
  if (*gap < least_.gap / 2 && x_.length() >= *period_ - rounding_) {
    edges.front() = x_.low;
    edges.back() = x_.high;
    return edges;
  }
  pool(edges, padded(), with_end_gap(edges).x_, false);
  return edges;
}

std::vector<Interval> Spacing::bounds(const std::vector<double>& edges) const {
  if (axis_) return folded(diameter().bounds(unfolded(edges)));
  std::vector<Interval> box(edges.size(), x_);
  for (std::size_t i = 1; i < edges.size(); ++i) {
    const double half_slack = std::max(0.0, edges[i] - edges[i - 1] - padded().after(i - 1)) / 2;
    box[i - 1].high = edges[i - 1] + half_slack;
    box[i].low = edges[i] - half_slack;
  }
  if (period_ && !edges.empty()) {
    const double gap = edges.front() + *period_ - edges.back(),
                 half_slack = std::max(0.0, gap - padded().gap) / 2;
    box.front().low = std::max(box.front().low, edges.front() - half_slack);
    box.back().high = std::min(box.back().high, edges.back() + half_slack);
    // A closed gap cannot open by a little.
    if (gap < least_.gap / 2) {
      box.front().high = edges.front();
      box.back().low = edges.back();
    }
  }
  return box;
}

std::vector<double> Spacing::adopt(const std::vector<double>& edges) const {
  if (axis_) return allows(edges) ? edges : folded(diameter().adopt_even(unfolded(edges)));
  std::vector<double> kept;
  for (const double edge : edges) {
    kept.push_back(std::clamp(edge, x_.low, x_.high));
    const std::size_t count = kept.size();
    if (count < 2) continue;
    const double last = kept[count - 1] - kept[count - 2];
    const double before = count > 2 ? kept[count - 2] - kept[count - 3] : least_.pitch();
    // A pillar and a gap that cannot both reach their least sizes would push all their neighbours aside.
    const bool crowded = last + before < least_.pitch() - 2 * rounding_;
    const double wanted = least_.after(count - 2);
    if (last < wanted / 2 || (crowded && last * least_.after(count - 1) <= before * wanted)) {
      kept.resize(count - 2);
    } else if (crowded) {
      kept.erase(kept.end() - 3, kept.end() - 1);
    }
  }
  if (allows(kept)) return kept;
  while (!holds(kept.size())) drop_smallest(kept);
  return project(std::move(kept));
}

std::vector<double> Spacing::adopt_even(const std::vector<double>& edges) const {
  std::vector<double> kept = mirror_right_half(adopt(edges));
  while (!holds(kept.size())) {
    const auto middle = kept.begin() + static_cast<std::ptrdiff_t>(kept.size() / 2);
    kept.erase(middle - 1, middle + 1);
  }
  return even_part(project(std::move(kept)));
}

std::vector<double> Spacing::snap(const std::vector<double>& edges, double step, bool mirror) const {
  if (axis_) return folded(diameter().snap(unfolded(edges), step, true));
  if (period_) {
    std::vector<double> snapped = Spacing(x_, least_).snap(edges, step, mirror);
    if (!narrow_end_gap(snapped)) return snapped;
    return with_end_gap(edges).snap(edges, step, mirror);
  }
  // The right half of an even design may start inside a pillar.
  const std::size_t first = mirror ? edges.size() / 2 : 0;
  const LeastSizes least{least_.after(first), least_.after(first + 1)};
  const auto in_whole_steps = [&](double size) { return std::max(1.0, std::ceil(size / step - snap_slack)); };
  const LeastSizes distance{in_whole_steps(least.width), in_whole_steps(least.gap)};
  Interval range{std::ceil(x_.low / step - snap_slack), std::floor(x_.high / step + snap_slack)};
  std::vector<double> steps(edges.begin() + static_cast<std::ptrdiff_t>(first), edges.end());
  if (mirror) range.low = std::ceil(distance.gap / 2);
  if (range.length() < 0) return {};
  for (double& edge : steps) edge /= step;
  if (!steps.empty() && distance.up_to(steps.size() - 1) > range.length())
    steps = Spacing(range, distance).adopt(steps);
  if (steps.empty()) return steps;
  pool(steps, distance, range, true);

  // Multiples of the step are not exact in binary, so a least feature may come out a hair too small.
  const double infinity = std::numeric_limits<double>::infinity();
  const double low = mirror ? least.gap / 2 : x_.low;
  for (double& edge : steps) edge = std::max(low, edge * step);
  for (std::size_t i = 1; i < steps.size(); ++i) {
    if (steps[i] - steps[i - 1] < least.after(i - 1))
      steps[i] = std::nextafter(steps[i - 1] + least.after(i - 1), infinity);
  }
  steps.back() = std::min(steps.back(), x_.high);
  for (std::size_t i = steps.size() - 1; i > 0 && steps[i] - steps[i - 1] < least.after(i - 1); --i) {
    steps[i - 1] = std::max(low, std::nextafter(steps[i] - least.after(i - 1), -infinity));
  }
  return mirror ? mirror_right_half(steps) : steps;
}

std::vector<double> even_part(const std::vector<double>& edges) {
  std::vector<double> even(edges.size());
  for (std::size_t i = 0; i < edges.size(); ++i) even[i] = (edges[i] - edges[edges.size() - 1 - i]) / 2;
  return even;
}

std::vector<double> mirror_right_half(const std::vector<double>& edges) {
  return with_images({std::ranges::upper_bound(edges, 0.0), edges.end()});
}

}  // namespace colonnade

// Plane geometry of single shapes and rows.
#pragma once

#include <algorithm>
#include <vector>

#include "core/scene.hpp"

namespace colonnade {

struct Box {
  Interval x, y;
};

/// Whether two closed intervals share a point.
inline bool overlap(Interval a, Interval b) {
  return a.low <= b.high && b.low <= a.high;
}

/// The least interval that holds both.
inline Interval hull(Interval a, Interval b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

/// Its length is negative if they do not meet.
inline Interval intersection(Interval a, Interval b) {
  return {std::max(a.low, b.low), std::min(a.high, b.high)};
}

/// What the parts cover, from the left. Parts that are at most `gap` apart are joined.
std::vector<Interval> union_of(std::vector<Interval> parts, double gap = 0);

inline bool contains(Interval range, double value) {
  return range.low <= value && value <= range.high;
}

/// 0 within the range.
inline double distance_from(Interval range, double value) {
  return std::max({value - range.high, range.low - value, 0.0});
}

/// The box outside which the outline changes nothing. It has no area for pixels that are all empty.
Box bounds(const Outline& outline);
/// The box that holds the row's pillars, whatever their edges.
Box bounds(const PillarRow& row);
/// The box round a group's outlines, seen from above.
Box plan_of(const PostGroup& group);
/// The same seen from the side, so that its y is the height.
inline Box bounds(const PostGroup& group) {
  return {plan_of(group).x, group.z};
}
/// The box around all shapes, rows and posts.
Box bounds(const Scene& scene);

/// Where pixel `index` starts, of `count` across `span`.
double pixel_edge(Interval span, Index count, Index index);
/// The pixel that holds `at`, or the nearest one.
Index pixel_at(Interval span, Index count, double at);

/// The bump's share of the material at a point: 1 at its centre, and exactly 0 outside its bounds.
double fill_at(const GaussianBump& bump, Point point);

/// A polygon of the same area, with sides no longer than `side`.
Polygon as_polygon(const Ellipse& ellipse, double side);

/// Cuts a polygon along vertical lines into parts with few vertices, so that work on one stays local.
/// One that is no wider than `reach`, the width that such work covers anyway, is not cut further.
std::vector<Polygon> split(Polygon polygon, double reach);

}  // namespace colonnade

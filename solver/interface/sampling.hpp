// What a monitor or a view will ask of a light in three dimensions, so that its cost can be foreseen.
#pragma once

#include <span>

#include "colonnade/types.hpp"
#include "core/outline.hpp"

namespace colonnade {

/// Lengths are in the job's unit.
struct Sampling {
  Box plan;          ///< Round its points, seen from above.
  Interval heights;  ///< Infinite for directions of the far field.
  /// The points lie over so many places of the plan, with so many at each.
  double places = 1, levels = 1;
  double together = 1;   ///< So many of them are asked for at once, and held.
  bool is_view = false;  ///< Only a solve that is stored has the views.

  double points() const { return places * levels; }
};

/// Of points that share nothing. There must be one.
inline Sampling sampling_of(std::span<const SpacePoint> points) {
  const auto count = static_cast<double>(points.size());
  const SpacePoint first = points.front();
  Sampling found{{{first.x, first.x}, {first.y, first.y}}, {first.z, first.z}, count, 1, count};
  for (const auto& [x, y, z] : points) {
    found.plan = {hull(found.plan.x, {x, x}), hull(found.plan.y, {y, y})};
    found.heights = hull(found.heights, {z, z});
  }
  return found;
}

}  // namespace colonnade

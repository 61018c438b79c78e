// What a solve must cover to give the fields near the posts, or to hold a dipole there.
#pragma once

#include "solver/posts/plan.hpp"

namespace colonnade::posts {

/// How far a point lies outside the box round the posts, seen from above.
double distance_beside(const Device& device, SpacePoint point);

struct NearFrame {
  Interval heights{0, -1};  ///< For `make_device`.
  double reach = 0;         ///< How far beside the posts the fields must be right.
  std::vector<SpacePoint> dipoles{};
};

/// The same frame, grown to hold a dipole that is near the posts.
NearFrame holding(NearFrame frame, const Device& device, SpacePoint dipole);

/// In place of `make_plan`, for a device that was made with the frame's heights.
Plan make_near_plan(const Device& device, double level, const NearFrame& frame);

}  // namespace colonnade::posts

// Where a dipole lies among the posts. Nothing here needs a basis.
#pragma once

#include "solver/posts/device.hpp"

namespace colonnade::posts {

/// Where a post begins or ends, or a face of the stack meets its wall.
std::vector<double> rim_heights(const Device& device);

/// How near a point is to the upright walls of one post.
struct WallDistance {
  double distance = HUGE_VAL;
  /// A circle's series in m for a source there falls by so many factors of e in each order.
  double e_folds = HUGE_VAL;

  void include(const WallDistance& other);
};
struct WallDistances {
  WallDistance any, absorbing;
  double edge = HUGE_VAL;  ///< To a rim, or to a rectangle's sharp corner. The steps of a taper have none.
};
WallDistances distances_to(const Device& device, Index post, SpacePoint point);

struct DipolePlace {
  DipolePlace(const Device& device, SpacePoint given);

  SpacePoint at;    ///< A point on a wall, but for rounding, is moved to just outside it.
  Index host = -1;  ///< The post whose outline holds it, if any.
  Medium column;    ///< The layers over and under it, as if they had no end.
  /// The posts that are too near for the series in m of all the others.
  std::vector<Index> near;
  WallDistances walls;  ///< To the nearest of all posts.
};

}  // namespace colonnade::posts

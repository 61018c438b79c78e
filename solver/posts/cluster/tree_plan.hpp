// Which levels of the boxes a band uses. Sources in touching leaves are summed directly, and all others by
// expansions round the boxes. The choice is the one that takes the least time.
#pragma once

#include "solver/posts/cluster/band.hpp"
#include "solver/posts/cluster/boxes.hpp"

namespace colonnade::posts {

struct TreePlan {
  int leaf = 0;
  int top = -1;  ///< The last level with expansions. There are none if it is below the leaves.
  /// Whether all boxes of that level act on each other, and not only those whose parents touch.
  bool couples_all = false;
};

/// For each band.
std::vector<TreePlan> plan_trees(const std::vector<Band>& bands, const Boxes& boxes);

}  // namespace colonnade::posts

// The Gauss-Legendre rule.
#pragma once

#include <vector>

#include "core/numbers.hpp"

namespace colonnade {

struct Node {
  double at = 0, weight = 0;

  /// The same node, moved from the interval [-1, 1] to a panel.
  Node on(Interval panel) const {
    return {panel.middle() + at * panel.length() / 2, weight * panel.length() / 2};
  }
};

/// On the interval from -1 to 1, from the left.
std::vector<Node> legendre_rule(int count);

}  // namespace colonnade

// The Gauss-Legendre rule.
#pragma once

#include <vector>

namespace colonnade {

struct Node {
  double at = 0, weight = 0;
};

/// On the interval from -1 to 1, from the left.
std::vector<Node> legendre_rule(int count);

}  // namespace colonnade

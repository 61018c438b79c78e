#include "core/special/legendre.hpp"

#include <cmath>
#include <utility>

namespace colonnade {

std::vector<Node> legendre_rule(int count) {
  constexpr int newton_steps = 5;  // The first guess has two digits, and each step doubles them.
  std::vector<Node> rule(count);
  for (int i = 0; 2 * i < count; ++i) {
    double x = std::cos(pi * (i + 0.75) / (count + 0.5)), slope = 1;
    for (int step = 0; step < newton_steps; ++step) {
      double lower = 1, value = x;  // P_(n - 1) and P_n.
      for (int n = 1; n < count; ++n)
        lower = std::exchange(value, ((2 * n + 1) * x * value - n * lower) / (n + 1));
      slope = count * (x * value - lower) / (x * x - 1);
      x -= value / slope;
    }
    const double weight = 2 / ((1 - x * x) * slope * slope);
    rule[i] = {-x, weight};
    rule[count - 1 - i] = {x, weight};
  }
  return rule;
}

}  // namespace colonnade

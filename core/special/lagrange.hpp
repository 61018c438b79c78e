// Lagrange's interpolation between the nodes 0, 1, ..., count - 1.
#pragma once

#include <array>

namespace colonnade {

/// The weight of each node in the polynomial's value at t, and in its slope there.
template <int MostNodes>
struct LagrangeWeights {
  explicit LagrangeWeights(double t, int count = MostNodes) {
    // Each is the product of a polynomial that vanishes on the nodes to its left, and one for the right.
    for (int i = 1; i < count; ++i) {
      const double rate = 1.0 / i, factor = (t - (i - 1)) * rate;
      slope[i] = slope[i - 1] * factor + value[i - 1] * rate;
      value[i] = value[i - 1] * factor;
    }
    double right = 1, right_slope = 0;
    for (int i = count - 2; i >= 0; --i) {
      const double rate = -1.0 / (count - 1 - i), factor = (t - (i + 1)) * rate;
      right_slope = right_slope * factor + right * rate;
      right *= factor;
      slope[i] = slope[i] * right + value[i] * right_slope;
      value[i] *= right;
    }
  }

  std::array<double, MostNodes> value{1}, slope{};
};

}  // namespace colonnade

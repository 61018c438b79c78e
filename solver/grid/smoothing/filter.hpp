// The kernel that the geometry is convolved with. Distances are in cells, and it has unit area.
#pragma once

#include <algorithm>
#include <cmath>

namespace colonnade::smoothing {

/// A mean of Keys' cubic (a = -1/2) and the hat. Keys' interpolates quadratics exactly, so it adds no blur,
/// but it overshoots. The hat is never negative.
struct Filter {
  static constexpr int reach = 2;
  /// Of Keys' kernel, beyond 0 or 1, on a pillar or gap two cells wide.
  static constexpr double overshoot = 1.0 / 12;

  double sharpness = 1;  ///< The share of Keys' kernel.

  double value(double t) const {
    const double a = std::abs(t);
    const double keys = a < 1 ? (1.5 * a - 2.5) * a * a + 1 : a < 2 ? ((-0.5 * a + 2.5) * a - 4) * a + 2 : 0;
    return sharpness * keys + (1 - sharpness) * std::max(0.0, 1 - a);
  }

  /// The integral up to t.
  double step(double t) const {
    const double a = std::abs(t);
    if (a >= reach) return t > 0 ? 1 : 0;
    const double keys = a < 1 ? a + a * a * a * (3.0 / 8 * a - 5.0 / 6)
                              : -1.0 / 6 + a * (2 + a * (-2 + a * (5.0 / 6 - a / 8)));
    const double hat = a < 1 ? a - a * a / 2 : 0.5;
    return 0.5 + std::copysign(hat + sharpness * (keys - hat), t);
  }

  /// The share of point i's filter that lies in [low, high].
  double cover(double low, double high, int i) const { return step(i - low) - step(i - high); }
};

/// Calls visit(i) for each point 0 <= i < count within the filter's reach of [low, high].
template <class Visit>
void for_points_near(double low, double high, int count, Visit&& visit) {
  const auto within = [&](double i) { return static_cast<int>(std::clamp(i, 0.0, double(count))); };
  const int end = within(std::ceil(high) + Filter::reach);
  for (int i = within(std::floor(low) + 1 - Filter::reach); i < end; ++i) visit(i);
}

}  // namespace colonnade::smoothing

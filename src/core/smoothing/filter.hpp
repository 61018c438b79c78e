// The kernels that the geometry is convolved with. Distances are in cells, and each kernel has unit area.
#pragma once

#include <algorithm>
#include <cmath>

namespace colonnade::smoothing {

/// Keys' cubic (a = -1/2). It interpolates quadratics exactly, so it adds no blur.
struct Keys {
  static constexpr int reach = 2;
  static constexpr int degree = 2;  ///< Of the extrapolation that stands in for rows beyond a face.

  static double value(double t) {
    const double a = std::abs(t);
    return a < 1 ? (1.5 * a - 2.5) * a * a + 1 : a < 2 ? ((-0.5 * a + 2.5) * a - 4) * a + 2 : 0;
  }
  /// The integral up to t.
  static double step(double t) {
    const double a = std::abs(t);
    const double half = a < 1   ? a + a * a * a * (3.0 / 8 * a - 5.0 / 6)
                        : a < 2 ? -1.0 / 6 + a * (2 + a * (-2 + a * (5.0 / 6 - a / 8)))
                                : 0.5;
    return 0.5 + std::copysign(half, t);
  }
};

/// The hat. It is never negative, which a harmonic mean needs.
struct Hat {
  static constexpr int reach = 1;
  static constexpr int degree = 0;

  static double value(double t) { return std::max(0.0, 1 - std::abs(t)); }
  static double slope(double t) { return std::abs(t) >= 1 || t == 0 ? 0 : t > 0 ? -1 : 1; }
  static double step(double t) {
    const double a = std::min(std::abs(t), 1.0);
    return 0.5 + std::copysign(a - a * a / 2, t);
  }
};

/// Calls visit(i) for each point 0 <= i < count within the filter's reach of [low, high].
template <class Filter, class Visit>
void for_points_near(double low, double high, int count, Visit&& visit) {
  const auto within = [&](double i) { return static_cast<int>(std::clamp(i, 0.0, double(count))); };
  const int end = within(std::ceil(high) + Filter::reach);
  for (int i = within(std::floor(low) + 1 - Filter::reach); i < end; ++i) visit(i);
}

/// The share of point i's filter that lies in [low, high].
template <class Filter>
double cover(double low, double high, int i) {
  const bool inside = i - low >= Filter::reach && high - i >= Filter::reach;
  return inside ? 1 : Filter::step(i - low) - Filter::step(i - high);
}

}  // namespace colonnade::smoothing

// Light that travels has no detail finer than its wavelength, so a polynomial through a few evenly spaced
// samples gives it between them. Its error falls as the step to the power of their count.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/special/lagrange.hpp"
#include "solver/interface/solved_space.hpp"

namespace colonnade {

/// The samples round a place, and their weights there.
struct Taps {
  /// With three samples for each period, so many are good to 1%, and with six to 1e-5.
  static constexpr int size = 10;

  /// There must be at least `size` ticks.
  Taps(const Ticks& ticks, double at)
      : first(
            std::clamp<Index>(static_cast<Index>(std::floor((at - ticks.first) / ticks.step)) + 1 - size / 2,
                              0, ticks.count - size)),
        weights(LagrangeWeights<size>((at - ticks[first]) / ticks.step).value) {}

  /// `values` has one for each tick.
  double of(const double* values) const {
    double sum = 0;
    for (int i = 0; i < size; ++i) sum += weights[i] * values[first + i];
    return sum;
  }

  Index first;
  std::array<double, size> weights;
};

/// Ticks with one in the middle of a range, which cover it with so many more at each end.
inline Ticks ticks_round(Interval range, double step, Index margin) {
  const Index half = static_cast<Index>(std::ceil(range.length() / 2 / step)) + margin;
  return {range.middle() - step * static_cast<double>(half), step, 2 * half + 1};
}

}  // namespace colonnade

// The method of Broyden, Fletcher, Goldfarb and Shanno, for a few variables and very few evaluations. What it
// has learnt of the curvature can be handed on to a similar function.
#pragma once

#include <functional>
#include <vector>

namespace colonnade {

struct Climb {
  std::vector<double> at;
  std::vector<double> inverse_curvature;  ///< A square matrix, or empty if nothing is known.
};

struct Slope {
  double value = 0;
  std::vector<double> gradient;
};

/// Moves uphill, and by no more than `longest_step` in any variable at a time. `function` is called at most
/// `evaluations` times, and the result is where it was highest.
Climb climb(Climb start, const std::function<Slope(const std::vector<double>&)>& function, int evaluations,
            double longest_step);

}  // namespace colonnade

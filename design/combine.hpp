// Joins the cases' objectives f_i into one. `worst` has a corner wherever two cases cross, on which
// optimizers stall, so they may climb a smooth stand-in instead:
//     (sum w_i f_i^-p)^(-1/p)   where every f_i is positive,   or else   -s/p log sum w_i exp(-p f_i / s).
#pragma once

#include "design/problem.hpp"

namespace colonnade {

/// The power p. A case that is 5% better than the worst still has a seventh of its say.
inline constexpr double worst_sharpness = 40;

struct Smoothing {
  std::vector<double> weights;  ///< The w_i.
  double scale = 0;  ///< The s. While it is 0, the corners of objectives that are not positive stay.
};

/// By how much a case is ahead of the worst one: the exponent of the formulas above, over -p.
double lead_over(double worst, double objective, const Smoothing& smoothing);

struct Combination {
  double objective = 0;
  double steering = 0;        ///< The objective, or its smooth stand-in.
  std::vector<double> rates;  ///< The derivative of `steering` by each case's objective.
};

Combination combine(const Problem& problem, const std::vector<double>& objectives,
                    const Smoothing* smoothing = nullptr);

}  // namespace colonnade

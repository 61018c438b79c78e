// Joins the cases' objectives f_i into one. `worst` has a corner wherever two cases cross, on which
// optimizers stall. Where every f_i is positive they may climb a smooth lower bound instead:
//     (sum f_i^-p)^(-1/p).
#pragma once

#include "design/problem.hpp"

namespace colonnade {

struct Combination {
  double objective = 0;
  double steering = 0;        ///< The objective, or its smooth bound.
  std::vector<double> rates;  ///< The derivative of `steering` by each case's objective.
};

Combination combine(const Problem& problem, const std::vector<double>& objectives, bool smooth);

}  // namespace colonnade

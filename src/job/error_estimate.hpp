// The error of a solve, from the same quantities at two fidelities. Where the error falls as level^-p,
//     error(fine) = |fine - coarse| / (q^p - 1),     error(coarse) = q^p error(fine),
// with q the ratio of the levels.
#pragma once

#include "monitors/monitor.hpp"

namespace colonnade {

/// What is compared of one case.
struct CaseSample {
  std::vector<std::vector<Fields>> groups;  ///< The field round the device, and at each `points` monitor.
  std::optional<double> objective;
};

CaseSample sample_fields(const SolvedCase& solved, const std::vector<Monitor>& monitors,
                         const std::function<void()>& poll);

/// The largest relative difference of any quantity.
double largest_difference(const CaseSample& coarse, const CaseSample& fine);

}  // namespace colonnade

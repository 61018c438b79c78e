// What may be reported of a solve that is not as accurate as the job asked. A small miss is a result with its
// error and a warning. Power that does not balance is left out, and a solve that has not converged is no
// result.
#pragma once

#include "design/verification.hpp"
#include "monitors/monitor.hpp"

namespace colonnade {

/// Throws RunError if this error of a case's leading figures is so large that they say nothing. A job that
/// names its resolution has chosen its own error.
void require_converged(const Problem& problem, const Change& error);

/// Leaves out the shares of each case's power that does not balance. Returns all of the cases' warnings.
std::vector<std::string> review_balances(const Problem& problem, std::vector<CaseMeasurements>& cases);

}  // namespace colonnade

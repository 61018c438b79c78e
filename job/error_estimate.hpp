// The error of a solve, from the same quantities at two fidelities. Where the error falls as level^-p,
//     error(fine) = |fine - coarse| / (q^p - 1),     error(coarse) = q^p error(fine),
// with q the ratio of the levels. A small miss of the job's accuracy is a result with its error and a
// warning. Power that does not balance is left out, and a solve that has not converged is no result.
#pragma once

#include "design/verification.hpp"
#include "monitors/monitor.hpp"

namespace colonnade {

/// What is compared of one case, beside its measurements.
struct CaseSample {
  std::vector<FieldSamples> groups;  ///< See Observer::fingerprint.
  std::optional<double> objective;
};

Change largest_change(const CaseSample& coarse, const CaseSample& fine);
/// Of the power, the lens's figures and the monitors. Shares of the power under `weak` are judged against it.
Change largest_change(const CaseMeasurements& coarse, const CaseMeasurements& fine, double weak = weak_share);
/// That of the power alone, but for the absorption, against the incident power.
Change power_change(const CaseMeasurements& coarse, const CaseMeasurements& fine);
/// That of the absorption alone.
Change absorption_change(const CaseMeasurements& coarse, const CaseMeasurements& fine,
                         double weak = weak_share);

/// Throws RunError if this error of a case's leading figures is so large that they say nothing. A job that
/// names its resolution has chosen its own error.
void require_converged(const Problem& problem, const Change& error);

/// Leaves out the shares of each case's power that does not balance. Returns all of the cases' warnings.
std::vector<std::string> review_balances(const Problem& problem, std::vector<CaseMeasurements>& cases);

}  // namespace colonnade

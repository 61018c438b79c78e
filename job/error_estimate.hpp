// The error of a solve, from the same quantities at two fidelities. Where the error falls as level^-p,
//     error(fine) = |fine - coarse| / (q^p - 1),     error(coarse) = q^p error(fine),
// with q the ratio of the levels.
#pragma once

#include "design/verification.hpp"
#include "monitors/monitor.hpp"

namespace colonnade {

/// What is compared of one case, beside its measurements.
struct CaseSample {
  std::vector<FieldSamples> groups;  ///< See Observer::fingerprint.
  std::optional<double> objective;
};

CaseSample sample_fields(const SolvedCase& solved, const std::function<void()>& poll);

Change largest_change(const CaseSample& coarse, const CaseSample& fine);
/// Of the power, the lens's figures and the monitors. Shares of the power under `weak` are judged against it.
Change largest_change(const CaseMeasurements& coarse, const CaseMeasurements& fine, double weak = weak_share);
/// That of the power alone, but for the absorption.
Change power_change(const CaseMeasurements& coarse, const CaseMeasurements& fine, double weak);
/// That of the absorption alone.
Change absorption_change(const CaseMeasurements& coarse, const CaseMeasurements& fine,
                         double weak = weak_share);

}  // namespace colonnade

// What a job will need, predicted before anything large is allocated.
#pragma once

#include <optional>

#include "design/fidelity.hpp"
#include "job/job.hpp"

namespace colonnade {

struct Budget {
  Fidelity fidelity;
  double unknowns = 0;
  std::optional<Fidelity> verifying;
  double peak_bytes = 0;        ///< Of the whole run.
  double unverified_bytes = 0;  ///< Without the verification.
  double seconds = 0;           ///< Of the whole run, on this process's threads.
  double start_seconds = 0;     ///< The part of that which goes to making the start.
  int iterations = 0;
  double iteration_seconds = 0;  ///< Their mean.
};

Budget predict_budget(const Job::Contents& job);
/// The memory of a gradient check, which solves in double precision.
Budget predict_gradient_check(const Job::Contents& job);

/// Throws RunError, with what the job needs and what would help, where it cannot fit in memory.
void require_fit(const Job::Contents& job, const Budget& budget);

/// Whether solving at this fidelity fits in memory.
bool fits(const Problem& problem, Fidelity fidelity, bool gradient);

}  // namespace colonnade

// What a job will need, predicted before anything large is allocated, and how `colonnade check` tells it.
#pragma once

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

/// Lines of text: the device, the guided modes of each medium, the grid, the memory and the time.
std::string overview(const Job::Contents& job, const Budget& budget);

/// Such as "4.2 s", "17 min" or "3.5 h".
std::string format_seconds(double seconds);

}  // namespace colonnade

// What a job will need, predicted before anything large is allocated.
#pragma once

#include <optional>

#include "job/job.hpp"

namespace colonnade {

/// A simulation's error is estimated against a grid that is coarser by this factor. That adds less than half
/// to its cost, and the coarser grid still converges at the finer one's rate.
inline constexpr double comparison_coarsening = 1.5;

struct Budget {
  double resolution = 0, unknowns = 0;
  std::optional<double> verify_resolution;
  double peak_bytes = 0;        ///< Of the whole run.
  double unverified_bytes = 0;  ///< Without the finer grid.
  double seconds = 0;           ///< Of the whole run, on this process's threads.
  double iteration_seconds = 0;
};

Budget predict_budget(const Job::Contents& job);
/// The memory of a gradient check, which solves in double precision.
Budget predict_gradient_check(const Job::Contents& job);

/// Throws RunError, with what the job needs and what would help, where it cannot fit in memory.
void require_fit(const Job::Contents& job, const Budget& budget);

/// Whether solving at this resolution is within the limits on the grid, and fits in memory.
bool fits(const Problem& problem, double resolution, bool gradient);

/// Throws InputError where the grid would be over its limit.
void limit_grid(const Problem& problem, double resolution);

}  // namespace colonnade

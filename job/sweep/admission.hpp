// What a sample of a sweep's points tells before any is solved.
#pragma once

#include "job/sweep/point_jobs.hpp"

namespace colonnade {

struct Admission {
  std::size_t most_at_once = 1;  ///< Points that fit in memory together.
  bool all_fit = true;           ///< Otherwise each point has to be checked.
};

/// Throws the first point's InputError or RunError, where no point is valid and fits in memory.
Admission admit_sweep(const PointJobs& jobs, const std::function<void()>& poll);

}  // namespace colonnade

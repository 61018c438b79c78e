// The one call by which a sweep solves.
#pragma once

#include <functional>
#include <string>

#include "job/job.hpp"

namespace colonnade {

/// Simulates the job's start as a run would, writes nothing, and returns the text of its result.json.
/// Several threads may be in it at once. `poll` is called often, and throws to stop the work.
std::string solve_point(const Job& job, const std::function<void()>& poll);

}  // namespace colonnade

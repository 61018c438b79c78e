// What `colonnade check` tells of a job.
#pragma once

#include "job/budget.hpp"

namespace colonnade {

/// Lines of text: the device, the guided modes of each medium, the grid, the memory and the time.
std::string overview(const Job::Contents& job, const Budget& budget);

/// Such as "4.2 s", "17 min" or "3.5 h".
std::string format_seconds(double seconds);

}  // namespace colonnade

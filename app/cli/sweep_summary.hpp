// What the program says on standard output when a sweep has finished.
#pragma once

#include <string>

#include "job/sweep/sweep.hpp"

namespace colonnade {

std::string format_summary(const SweepSummary& summary, const std::string& folder);

}  // namespace colonnade

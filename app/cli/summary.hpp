// What the program prints when a run ends.
#pragma once

#include <string>

#include "job/run.hpp"

namespace colonnade {

std::string format_summary(const RunSummary& summary, const std::string& folder);

}  // namespace colonnade

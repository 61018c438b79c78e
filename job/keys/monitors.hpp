// The key `monitors`.
#pragma once

#include "design/problem.hpp"
#include "monitors/monitor.hpp"

namespace colonnade {

class JsonOptions;

/// In the order of their names. The cases and the background must have been read.
std::vector<Monitor> read_monitors(const JsonOptions& job, const Problem& problem);

}  // namespace colonnade

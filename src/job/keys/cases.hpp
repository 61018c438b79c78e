// The key `cases`, and the keys that a case may replace.
#pragma once

#include "design/problem.hpp"
#include "job/keys/input_files.hpp"

namespace colonnade {

class Registry;

/// At least one case.
std::vector<Case> read_cases(const JsonOptions& job, const Registry& registry, InputFiles& files);

}  // namespace colonnade

// The key `cases`, and the keys that a case may replace.
#pragma once

#include "design/problem.hpp"
#include "job/keys/input_files.hpp"

namespace colonnade {

class Registry;

/// At least one case. Unpolarized light is two, TE and then TM.
std::vector<Case> read_cases(const JsonOptions& job, const Registry& registry, InputFiles& files);

/// For each of those cases. Empty for one that has no objective.
std::vector<std::string> read_objective_types(const JsonOptions& job);

}  // namespace colonnade

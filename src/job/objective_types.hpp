// The names under which a job asks for its objectives.
#pragma once

#include "job/contents.hpp"

namespace colonnade {

/// The `type` of each case's objective. Empty for a case that has none.
std::vector<std::string> objective_types(const Job::Contents& job);

}  // namespace colonnade

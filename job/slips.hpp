// The usual slips in a job that is valid, and probably not what its author meant.
#pragma once

#include "job/job.hpp"

namespace colonnade {

/// A sentence for each. Throws InputError for a material that the method cannot handle.
std::vector<std::string> find_slips(const Job::Contents& job);

}  // namespace colonnade

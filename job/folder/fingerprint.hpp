// Tells whether a plugin or a Python objective still does what it did when a folder's work began. Its bytes
// cannot tell: a plugin may be rebuilt, or cured of a crash, and be the same. So it is asked what it
// measures, and what it makes of a few fixed amplitudes.
#pragma once

#include "job/contents.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {

/// Null for a job that uses nothing that was added, or whose additions do not give one answer twice.
Json fingerprint_of(const Job::Contents& job, const std::vector<std::string>& additions);

/// Throws InputError if the job's additions no longer give the recorded answers. `work` is such as "the run
/// in runs/lens".
void require_fingerprint(const std::string& work, const Json& recorded, const Job::Contents& job);

}  // namespace colonnade

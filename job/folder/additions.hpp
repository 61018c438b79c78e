// A folder records the plugins and Python objectives that its work used, and never loads them.
//
// It also tells whether they still do what they did when the work began. Their bytes cannot tell: a plugin
// may be rebuilt, or cured of a crash, and be the same. So each is asked what it measures, and what it makes
// of a few fixed amplitudes. Those answers are the fingerprint.
#pragma once

#include "job/contents.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {

/// Writes the additions' names and their fingerprint into a folder's marker.
void record_additions(const Job::Contents& job, const std::vector<std::string>& names, Json& marker);

/// Throws InputError, which says how to give them again, if fewer are given than the marker records.
/// `work` is such as "the run in runs/lens".
void require_additions(const std::string& work, const Json& marker, const std::vector<std::string>& given);

/// Throws InputError if the job's additions no longer give the answers that the marker records.
void require_fingerprint(const std::string& work, const Json& marker, const Job::Contents& job);

}  // namespace colonnade

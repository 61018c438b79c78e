// Whether a folder's job and its additions are still those that its work began with.
//
// The folder keeps the job that its results belong to in job.used.json. That and job.json are compared by
// value, so that layout and the spelling of numbers do not count.
//
// The additions are plugins and Python objectives, which a folder records and never loads. Their bytes cannot
// tell whether they have changed: a plugin may be rebuilt, or cured of a crash, and be the same. So each is
// asked what it measures, and what it makes of a few fixed amplitudes. Those answers are the fingerprint.
#pragma once

#include "job/contents.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {

/// The job without the keys that only say what is measured at the end: `monitors` and `solver.verify`.
/// A `solver` that is then empty goes too, since it says the same as none.
Json without_measuring(Json job);

/// `job` with those keys as `other` has them.
Json with_measuring_of(Json job, const Json& other);

/// The first few differences, such as `source.angle was 0, and is now 5`. Empty where there is none.
std::string describe_edits(const Json& before, const Json& now);

/// For a folder without job.used.json: whether the job asks for a monitor or a check that the finished result
/// lacks, or the reverse.
bool asks_for_other_figures(const Json& job, const Json& result);

/// Writes the additions' names and their fingerprint into a folder's marker.
void record_additions(const Job::Contents& job, const std::vector<std::string>& names, Json& marker);

/// Throws InputError, which says how to give them again, if fewer are given than the marker records.
/// `work` is such as "the run in runs/lens".
void require_additions(const std::string& work, const Json& marker, const std::vector<std::string>& given);

/// Throws InputError if the job's additions no longer give the answers that the marker records.
void require_fingerprint(const std::string& work, const Json& marker, const Job::Contents& job);

}  // namespace colonnade

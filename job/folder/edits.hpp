// What a user has edited in a folder's job.json. The folder keeps the job that its results belong to in
// job.used.json, and the two are compared by value, so that layout and the spelling of numbers do not count.
#pragma once

#include <string>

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

}  // namespace colonnade

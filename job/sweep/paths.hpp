// Finds the numbers of a job that a path with dots names.
#pragma once

#include <nlohmann/json.hpp>
#include <vector>

#include "job/reading/json_text.hpp"

namespace colonnade {

struct PathTargets {
  /// Several where cases have their own value of a key that the path names at the top of the job.
  std::vector<Json::json_pointer> places;
  /// The job lacks the key. Only reading the job with it can tell a default from a slip.
  bool left_out = false;
};

/// `job` must conform to the schema. What it leaves implicit on the way is written into it, with no change of
/// meaning: its one case, a case's copy of the source, or an imaginary part of 0. Throws InputError.
PathTargets resolve_path(Json& job, const std::string& path);

}  // namespace colonnade

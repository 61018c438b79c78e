// A job that has been parsed but not yet checked, for a caller that makes many. Its contents get no
// resolved text.
#pragma once

#include <nlohmann/json.hpp>

#include "job/job.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {

class Store;

/// What a job has from the process that solves it.
struct Resources {
  double memory_bytes = 0;
  Store* store = nullptr;  ///< It must outlive the job.
};

struct Job::Draft {
  Json document;
  std::filesystem::path base;  ///< What its paths are relative to.
  Resources resources;
};

}  // namespace colonnade

// What a sweep starts from: a job, or the job and the design of a run.
#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <vector>

#include "job/job.hpp"
#include "job/reading/json_text.hpp"
#include "job/sweep/axes.hpp"

namespace colonnade {

struct SweepSubject {
  Json document;               ///< Conforms to the schema, and has no optimizer.
  std::filesystem::path base;  ///< What its files are relative to.
  Job job;                     ///< The document, as read.
  bool from_run = false;       ///< Its regions are frozen at the run's design.
  std::vector<std::string> warnings;
};

/// From a job file or a run's folder. Both functions throw InputError.
SweepSubject load_subject(const std::filesystem::path& path, const Registry& registry);

/// From a job's text, whose paths are relative to `base`.
SweepSubject parse_subject(std::string_view text, const std::filesystem::path& base,
                           const Registry& registry);

/// Cases that differ only in what the axes set, such as the biases of a robust design, would all give the
/// same rows. This keeps the first of each.
void merge_like_cases(SweepSubject& subject, const std::vector<SweepAxis>& axes);

}  // namespace colonnade

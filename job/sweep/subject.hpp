// What a sweep starts from: a job, or the job and the design of a run.
#pragma once

#include <nlohmann/json.hpp>

#include "job/reading/json_text.hpp"
#include "job/sweep/sweep.hpp"

namespace colonnade {

struct SweepSubject {
  Json document;               ///< Conforms to the schema, and has no optimizer.
  std::filesystem::path base;  ///< What its files are relative to.
  Job job;                     ///< The document, as read.
  bool from_run = false;       ///< Its regions are frozen at the run's design.
  std::vector<std::string> warnings;
};

/// `plugins` are the names of those in the registry, which must not be fewer than a run used. Throws
/// InputError.
SweepSubject read_subject(const SweepInput& input, const Registry& registry,
                          const std::vector<std::string>& plugins);

/// Cases that differ only in what the axes set, such as the biases of a robust design, would all give the
/// same rows. This keeps the first of each.
void merge_like_cases(SweepSubject& subject, const std::vector<SweepAxis>& axes);

}  // namespace colonnade

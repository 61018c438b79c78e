// The format of result.json.
#pragma once

#include "job/contents.hpp"
#include "job/folder/checkpoint.hpp"
#include "job/run.hpp"

namespace colonnade {

inline constexpr int result_format_version = 1;

/// What the last solves of a run have found.
struct Findings {
  Evaluation evaluation;
  std::optional<Verification> verified;
  std::vector<CaseMeasurements> measurements;  ///< For each case.
  std::vector<double> errors;                  ///< Relative, for each case, where they were estimated.
};

struct RunRecord {
  std::string status = "running";
  std::optional<std::string> error, stopped_by;
  std::optional<double> objective, start_objective;
  double resolution = 0;
  int iterations = 0;  ///< Planned.
  std::vector<double> history, history_resolution;
  std::optional<Findings> findings;
  Tally tally;
  int ranks = 1;
  double bytes_exchanged = 0;
};

Json result_json(const Job::Contents& job, const RunRecord& record);

/// The leading figures of a result, if it is that of a finished run and is whole.
std::optional<RunSummary> finished_summary(std::string_view result);

}  // namespace colonnade

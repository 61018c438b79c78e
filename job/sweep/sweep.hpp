// Simulates a job at every combination of some of its numbers. docs/sweeps.md has the rules and the files.
#pragma once

#include "job/run.hpp"
#include "job/sweep/axes.hpp"

namespace colonnade {

/// Points that are done are already saved.
struct SweepProgress {
  std::size_t done = 0, failed = 0, points = 0;
  double seconds_left = 0;
};

struct SweepSettings : WorkSettings {
  bool side_by_side = true;  ///< False where points would share an objective that may hold state.
  std::function<void(const SweepProgress&)> on_progress{};
};

/// The leading figures. sweep.csv has the rest.
struct SweepSummary {
  std::size_t points = 0, failed = 0;
  std::optional<double> highest_objective;
  std::string highest_at;               ///< Its point and case, in words.
  std::optional<double> decibels;       ///< That objective's, if it is a coupling efficiency.
  std::optional<double> largest_error;  ///< Of those that the points estimate for themselves.
  double seconds = 0;
};

/// A job file or a run's folder; or a job's `text`, whose paths are relative to `path`.
struct SweepInput {
  std::filesystem::path path;
  std::optional<std::string> text;
};

/// Starts a sweep, or goes on with it if the folder holds the same one. A point that fails is marked in the
/// table. If all fail, the first one's exception passes through.
SweepSummary run_sweep(const SweepInput& input, std::vector<SweepAxis> axes,
                       const std::filesystem::path& folder, const Registry& registry,
                       const SweepSettings& settings);

/// Solves the points that the folder lacks, and tries again those that failed.
SweepSummary resume_sweep(const std::filesystem::path& folder, const Registry& registry,
                          const SweepSettings& settings);

bool holds_sweep(const std::filesystem::path& folder);

}  // namespace colonnade

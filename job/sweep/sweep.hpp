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

/// Every callback may be empty, and is called on the caller's thread.
struct SweepSettings {
  bool overwrite = false;            ///< Replace a sweep or a run that the folder already holds.
  bool side_by_side = true;          ///< False where points would share an objective that may hold state.
  std::vector<std::string> plugins;  ///< Names of what was added to the registry, to ask for again.
  std::function<void(const SweepProgress&)> on_progress;
  std::function<void(Severity, const std::string&)> on_message;
  /// Called often. To stop the sweep it throws: Interrupted, or anything else, which passes through.
  std::function<void()> poll;
};

/// The leading figures. sweep.csv has the rest.
struct SweepSummary {
  std::size_t points = 0, failed = 0;
  std::optional<double> highest_objective;
  std::string highest_at;            ///< Its point and case, in words.
  bool is_coupler = false;           ///< Whether that objective is a coupling efficiency.
  std::optional<double> grid_error;  ///< The largest.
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

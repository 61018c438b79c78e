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

struct SweepSummary {
  std::size_t failed = 0;
  std::string text;  ///< The leading figures, in lines for a person. sweep.csv has the rest.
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

// Runs a job into a folder, or goes on with the run that a folder holds. docs/files.md describes the folder.
#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "core/machine/team.hpp"
#include "job/job.hpp"

namespace colonnade {

/// One finished iteration, already saved.
struct Progress {
  int iteration = 0;   ///< Counted from 1.
  int iterations = 0;  ///< The total that is planned.
  double objective = 0, best = 0;
  double resolution = 0;
  double seconds = 0;  ///< That this iteration took.
};

enum class Severity { Note, Warning };

/// What runs and sweeps both take. Every callback may be empty, and is called on the caller's thread.
struct WorkSettings {
  bool overwrite = false;            ///< Replace a run or a sweep that the folder already holds.
  std::vector<std::string> plugins;  ///< Names of what was added to the registry, to ask for again.
  std::function<void(Severity, const std::string&)> on_message;
  /// Called often. To stop the work it throws: Interrupted, or anything else, which passes through.
  std::function<void()> poll;

  void note(const std::string& text) const {
    if (on_message) on_message(Severity::Note, text);
  }
  void warn(const std::string& text) const {
    if (on_message) on_message(Severity::Warning, text);
  }
};

struct RunSettings : WorkSettings {
  std::optional<int> iterations{};   ///< A new total, when resuming.
  const Team* team = &lone_process;  ///< All its members make the same call. Only the first writes.
  std::function<void(const Progress&)> on_progress{};
};

/// The leading figures. result.json has the rest.
struct RunSummary {
  std::optional<double> objective, verified_objective;
  int iterations = 0;
  std::vector<std::string> warnings;
  std::string text{};  ///< These and those of each case, in lines for a person.
};

RunSummary run_job(const Job& job, const std::filesystem::path& folder, const RunSettings& settings);

RunSummary resume_run(const std::filesystem::path& folder, const Registry& registry,
                      const RunSettings& settings);

/// Writes the job and its start with the status "not run", for drawing. Only making the start takes solves.
void write_preview(const Job& job, const std::filesystem::path& folder, const RunSettings& settings);

}  // namespace colonnade

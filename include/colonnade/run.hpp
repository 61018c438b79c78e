// Runs a job from C++, as the program does. Link to the CMake target Colonnade::colonnade.
// Both functions throw the errors of errors.hpp, and write their results into the run's folder.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "colonnade/errors.hpp"

namespace colonnade {

struct RunOptions {
  std::vector<std::filesystem::path> plugins;
  bool overwrite = false;         ///< For `run`: replace a run that the folder holds.
  std::optional<int> iterations;  ///< For `resume`: a new total.
  /// Called after each iteration has been saved. To stop the run, throw Interrupted.
  std::function<void(int iteration, double objective)> on_iteration;
};

/// The leading figures. The folder's result.json has the rest.
struct Outcome {
  std::optional<double> objective;
  std::optional<double> verified_objective;  ///< On a finer grid.
  std::vector<std::string> warnings;
};

Outcome run(const std::filesystem::path& job, const std::filesystem::path& folder,
            const RunOptions& options = {});

Outcome resume(const std::filesystem::path& folder, const RunOptions& options = {});

}  // namespace colonnade

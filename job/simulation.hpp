// Solves a job once, and finds out how far the result can be trusted.
#pragma once

#include "job/folder/result_file.hpp"
#include "job/folder/run_folder.hpp"

namespace colonnade {

struct Simulation {
  Findings findings;
  double setup_seconds = 0;
  std::vector<std::string> warnings;  ///< The monitors' too.
};

/// Unless the job says `"verify": false`, a second fidelity gives an estimate of the error. Where that is too
/// large and the job names no resolution, higher ones follow. Where the job left the choice of solver open
/// and one fails, a stronger one follows. The most accurate solve is kept, as far as acceptance.hpp allows.
/// `folder` may be null.
Simulation simulate(const Job::Contents& job, const DesignValues& values, const RunFolder* folder,
                    const SolveHooks& hooks);

}  // namespace colonnade

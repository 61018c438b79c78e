// The processes that mpirun or srun started. Without such a launcher, nothing of MPI is started.
#pragma once

#include <memory>
#include <string>

#include "core/team.hpp"

namespace colonnade {

class Processes : public Team {
 public:
  /// Hands an error to the first process, which throws it from its next `sum`. Returns only there.
  virtual void pass_to_first(int /*exit_code*/, const std::string& /*message*/) const {}
  /// Ends all processes with this code. A lone process returns.
  virtual void abort(int /*exit_code*/) const {}
  /// Waits for the others, whose errors it may still throw.
  virtual void finish() {}
};

std::unique_ptr<Processes> join_processes();

}  // namespace colonnade

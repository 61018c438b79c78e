// The processes that mpirun or srun started. Without such a launcher, nothing of MPI is started.
#pragma once

#include <memory>
#include <string>

#include "core/machine/team.hpp"

namespace colonnade {

class Processes : public Team {
 public:
  /// Hands an error to the first process, which throws it from its next `sum`. Returns only there.
  virtual void pass_to_first(int /*exit_code*/, const std::string& /*message*/) const {}
  /// Ends all processes with this code. One that is alone in its team lets the others finish, and returns.
  virtual void abort(int /*exit_code*/) {}
  /// Waits for the others, whose errors it may still throw.
  virtual void finish() {}
};

/// Those that name the same `work` become one team. Each other team goes its own way.
std::unique_ptr<Processes> join_processes(const std::string& work);

}  // namespace colonnade

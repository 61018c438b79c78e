// Reads a job's `solver`, and decides which solver solves it.
#pragma once

#include "design/optimization.hpp"

namespace colonnade {

class JsonOptions;

/// All but the solver.
SolverSettings read_solver(const JsonOptions& solver);

/// Sets the solver of a problem that is otherwise complete, or refuses the job. `begun` is the solver that
/// its run began on, or null.
void settle_solver(const JsonOptions& job, const Solver* begun,
                   const std::optional<OptimizerSettings>& optimizer, Problem& problem);

}  // namespace colonnade

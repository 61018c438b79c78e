// Reads a job's `solver`, and decides which scheme solves it.
#pragma once

#include "design/optimization.hpp"

namespace colonnade {

class JsonOptions;

/// All but the scheme.
SolverSettings read_solver(const JsonOptions& solver);

/// Sets the scheme of a problem that is otherwise complete, or refuses the job. `begun` is the scheme that
/// its run began on, or null.
void settle_scheme(const JsonOptions& job, const Scheme* begun,
                   const std::optional<OptimizerSettings>& optimizer, Problem& problem);

}  // namespace colonnade

// The one table of solvers. Nothing else names one: the layers above choose among its rows by what each
// solver says that it can take, and at what cost.
#pragma once

#include <string_view>

#include "solver/interface/solver.hpp"

namespace colonnade {

enum class SolverRole {
  Rival,       ///< Taken where it can serve and is predicted to be fastest.
  Usual,       ///< The same, and taken where no other can serve, so that its objection says why.
  LastResort,  ///< Taken only where the usual one is unreliable, or has failed.
};

struct SolverRow {
  std::string_view geometry;  ///< See DeviceGeometry::name.
  const Solver* solver = nullptr;
  SolverRole role = SolverRole::Usual;
  int strength = 0;  ///< A simulation that fails, or stays inaccurate, is tried again on a stronger solver.
};

std::vector<SolverRow> solver_table();
/// The rows of one geometry, in the order in which they are asked.
std::vector<SolverRow> solvers_of(std::string_view geometry);
const Solver& usual_solver(std::string_view geometry);
/// Null if the geometry has none of this name.
const Solver* find_solver(std::string_view geometry, std::string_view name);

/// The first of any geometry with this name. Throws InputError if there is none.
const Solver& solver_named(std::string_view name);
/// The solver whose levels a job may name, as `solver.resolution` and a number for `solver.verify` do.
const Solver& solver_with_named_levels();
/// That of a stored run which names none: the first release had only one.
const Solver& first_release_solver();

}  // namespace colonnade

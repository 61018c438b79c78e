#include "solver/interface/table.hpp"

#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "solver/boundary/boundary_solver.hpp"
#include "solver/grid/grid_solver.hpp"
#include "solver/periodic/periodic_solver.hpp"
#include "solver/posts/posts_solver.hpp"
#include "solver/round/round_solver.hpp"
#include "solver/walls/wall_solver.hpp"

namespace colonnade {
namespace {

const Solver* first_of(const std::vector<SolverRow>& rows, const auto& is_wanted) {
  const auto found = std::ranges::find_if(rows, is_wanted);
  return found == rows.end() ? nullptr : found->solver;
}

auto has_name(std::string_view name) {
  return [name](const SolverRow& row) { return row.solver->name() == name; };
}

}  // namespace

std::vector<SolverRow> solver_table() {
  return {
      {"cylindrical", &wall_solver(), SolverRole::Rival, 1},
      {"cylindrical", &grid_solver(), SolverRole::Usual, 0},
      {"cylindrical", &boundary_solver(), SolverRole::LastResort, 2},
      {"periodic", &periodic_solver(), SolverRole::Usual, 1},
      {"periodic", &boundary_solver(), SolverRole::LastResort, 2},
      {"round", &round_solver(), SolverRole::Usual, 1},
      {"3d", &posts_solver(), SolverRole::Usual, 1},
  };
}

std::vector<SolverRow> solvers_of(std::string_view geometry) {
  std::vector<SolverRow> rows = solver_table();
  std::erase_if(rows, [&](const SolverRow& row) { return row.geometry != geometry; });
  return rows;
}

const Solver& usual_solver(std::string_view geometry) {
  return *first_of(solvers_of(geometry), [](const SolverRow& row) { return row.role == SolverRole::Usual; });
}

const Solver* find_solver(std::string_view geometry, std::string_view name) {
  return first_of(solvers_of(geometry), has_name(name));
}

const Solver& solver_named(std::string_view name) {
  if (const Solver* found = first_of(solver_table(), has_name(name))) return *found;
  throw InputError(fmt::format("this Colonnade has no solver named \"{}\"", name));
}

const Solver& solver_with_named_levels() {
  return *first_of(solver_table(), [](const SolverRow& row) { return row.solver->traits.has_named_levels; });
}

const Solver& first_release_solver() {
  return grid_solver();
}

}  // namespace colonnade

#include "job/keys/solver.hpp"

#include <fmt/format.h>

#include <map>

#include "colonnade/errors.hpp"
#include "job/reading/json_options.hpp"
#include "solver/grid/grid_solver.hpp"

namespace colonnade {
namespace {

/// A key that only the grid has a meaning for, if the job sets one.
std::optional<std::string> grid_key(const JsonOptions& job) {
  for (const char* key : {"resolution", "method", "quadrature_order"}) {
    if (job.has("solver") && job.object("solver").has(key)) return fmt::format("solver.{}", key);
  }
  if (job.has("optimizer") && job.object("optimizer").has("coarse")) return "optimizer.coarse";
  return {};
}

/// The grid has no Green's function for a period, or for a body of revolution.
void refuse_grid(const JsonOptions& job, const char* kind) {
  const std::string rule = fmt::format(
      "it is for the grid, and {} is solved on walls. Take it out, and ask for solver.accuracy instead",
      kind);
  if (const std::optional<std::string> key = grid_key(job)) {
    const std::size_t dot = key->find('.');
    job.object(key->substr(0, dot)).refuse(key->substr(dot + 1), rule);
  }
  if (!job.has("solver")) return;
  const JsonOptions& solver = job.object("solver");
  solver.require(!solver.holds_number("verify"), "verify", rule);
  solver.require(!solver.has("scheme") || solver.text("scheme") != "grid", "scheme", rule);
}

}  // namespace

SolverSettings read_solver(const JsonOptions& solver) {
  SolverSettings settings;
  settings.accuracy = solver.number_or("accuracy", default_accuracy);
  if (solver.has("resolution")) settings.resolution = solver.number("resolution");
  if (solver.has("tolerance")) settings.tolerance = solver.number("tolerance");
  const std::map<std::string, Method> methods{{"auto", Method::Auto},
                                              {"iterative", Method::Iterative},
                                              {"direct", Method::Direct},
                                              {"preconditioned", Method::Preconditioned}};
  if (solver.has("method")) settings.method = methods.at(solver.text("method"));
  settings.quadrature_order =
      static_cast<int>(solver.integer_or("quadrature_order", settings.quadrature_order));
  if (solver.holds_number("verify")) {
    settings.verify_resolution = solver.number("verify");
  } else {
    settings.verify = solver.flag_or("verify", true);
  }
  return settings;
}

void settle_solver(const JsonOptions& job, const Solver* begun,
                   const std::optional<OptimizerSettings>& optimizer, Problem& problem) {
  const bool has_key = job.has("solver") && job.object("solver").has("scheme");
  const std::string named = has_key ? job.object("solver").text("scheme") : "auto";
  const std::optional<std::string> key = grid_key(job);
  const Solver*& solver = problem.solver.chosen;
  if (problem.geometry == Geometry::Axisymmetric) {
    refuse_grid(job, "an axisymmetric job");
    if (named == "outlines") job.object("solver").refuse("scheme", "an axisymmetric job is solved on walls");
    solver = &fastest_solver(problem, 0);
  } else if (problem.period) {
    refuse_grid(job, "a job with a \"period\"");
    problem.solver.automatic = named == "auto";
    solver = named == "outlines" ? &solver_named(named) : &fastest_solver(problem, 0);
  } else if (named != "auto") {
    solver = &solver_named(named);
    if (key && solver != &grid_solver())
      job.object("solver").refuse(
          "scheme",
          fmt::format("{} is for the grid alone. Take it out, and ask for solver.accuracy instead", *key));
  } else if (begun != nullptr) {
    solver = begun;
  } else {
    problem.solver.automatic = !key;
    solver = key ? &grid_solver() : &fastest_solver(problem, optimizer ? optimizer->iterations : 0);
  }

  const Fidelity base = base_fidelity(problem);
  if (const auto reason = objection(problem, base)) {
    if (named != "auto") job.object("solver").refuse("scheme", *reason);
    throw InputError(fmt::format("{}: {}", job.place().file, *reason));
  }
  if (!problem.solver.verify_resolution) return;
  const Fidelity checking = verifying_fidelity(problem, base);
  job.object("solver").require(checking.solver != solver || checking.level > base.level, "verify",
                               fmt::format("must be finer than the resolution, which is {:g}", base.level));
  if (const auto reason = checking.solver != solver ? objection(problem, checking) : std::nullopt)
    job.object("solver").refuse("verify", "a number asks for a check on the grid, where " + *reason);
}

}  // namespace colonnade

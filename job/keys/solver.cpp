// Reads a job's `solver`, and decides which solver solves it.
#include <fmt/format.h>

#include "design/fidelity.hpp"
#include "design/geometry.hpp"
#include "job/keys/keys.hpp"
#include "solver/interface/table.hpp"

namespace colonnade {
namespace {

/// A key that only one solver has a meaning for.
struct OwnKey {
  std::string section, key;
  const Solver* solver = nullptr;
};

/// The first that the job sets.
std::optional<OwnKey> own_key(const JsonOptions& job) {
  for (const SolverRow& row : solver_table()) {
    for (const std::string& path : row.solver->traits.own_keys) {
      const OwnKey own{path.substr(0, path.find('.')), path.substr(path.find('.') + 1), row.solver};
      if (job.has(own.section) && job.object(own.section).has(own.key)) return own;
    }
  }
  return {};
}

/// Refuses a key that calls for a solver which the job's geometry lacks.
void require_solver(const JsonOptions& job, const Problem& problem, const OwnKey& own) {
  if (find_solver(problem.geometry->name(), own.solver->name()) != nullptr) return;
  const std::string owner =
      own.key == "scheme" ? "" : fmt::format("it is for {}, and ", own.solver->traits.title);
  job.object(own.section)
      .refuse(own.key,
              fmt::format("{}{} uses {}. Take it out, and ask for solver.accuracy instead", owner,
                          problem.geometry->title(), usual_solver(problem.geometry->name()).traits.title));
}

}  // namespace

SolverSettings read_solver(const JsonOptions& solver) {
  SolverSettings settings;
  settings.accuracy = solver.number_or("accuracy", default_accuracy);
  if (solver.has("resolution")) settings.resolution = solver.number("resolution");
  if (solver.has("tolerance")) settings.tolerance = solver.number("tolerance");
  for (const std::string& key : solver.keys()) {
    if (key == "verify") continue;  // It alone may be a flag.
    settings.keys[key] =
        solver.holds_number(key) ? SolverKeys::mapped_type(solver.number(key)) : solver.text(key);
  }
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
  const std::optional<OwnKey> own = own_key(job);
  if (own) require_solver(job, problem, *own);
  if (problem.solver.verify_resolution)
    require_solver(job, problem, {"solver", "verify", &solver_with_named_levels()});
  const Solver*& solver = problem.solver.chosen;
  if (named != "auto") {
    require_solver(job, problem, {"solver", "scheme", &solver_named(named)});
    solver = find_solver(problem.geometry->name(), named);
    if (own && own->solver != solver) {
      job.object("solver").refuse(
          "scheme", fmt::format("{}.{} is for {} alone. Take it out, and ask for solver.accuracy instead",
                                own->section, own->key, own->solver->traits.title));
    }
  } else {
    problem.solver.automatic = !own;
    solver = begun != nullptr ? find_solver(problem.geometry->name(), begun->name()) : nullptr;
    if (solver == nullptr)
      solver = own ? own->solver : &fastest_solver(problem, optimizer ? optimizer->iterations : 0);
  }

  const Fidelity base = base_fidelity(problem);
  if (const auto reason = objection(problem, base)) {
    if (named != "auto") job.object("solver").refuse("scheme", *reason);
    throw InputError(fmt::format("{}: {}", job.place().file, with_full_stop(*reason)));
  }
  if (!problem.solver.verify_resolution) return;
  const Fidelity checking = verifying_fidelity(problem, base);
  job.object("solver").require(checking.solver != solver || checking.level > base.level, "verify",
                               fmt::format("must be finer than the resolution, which is {:g}", base.level));
  if (const auto reason = checking.solver != solver ? objection(problem, checking) : std::nullopt)
    job.object("solver").refuse("verify", fmt::format("a number asks for a check on {}, where {}",
                                                      checking.solver->traits.title, *reason));
}

}  // namespace colonnade

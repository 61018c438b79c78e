#include "design/fidelity.hpp"

#include <algorithm>
#include <set>

#include "design/geometry.hpp"
#include "solver/interface/emitters.hpp"
#include "solver/interface/table.hpp"

namespace colonnade {
namespace {

/// Of an optimizer's solves, over a run.
constexpr double usual_loose_tolerance = 1e-2;
/// On one core. A solver that needs less than this is taken without asking the next, whose prediction could
/// not be so much smaller with any certainty.
constexpr double quick_seconds = 2;

Fidelity default_fidelity(const Problem& problem, const Solver& solver) {
  Fidelity fidelity{&solver, 0};
  for (const std::vector<std::size_t>& group : cases_by_medium(problem))
    fidelity.level = std::max(fidelity.level, solver.default_level(setting_of(problem, group)));
  return fidelity;
}

/// It must be able to check itself too.
bool serves(const Problem& problem, const Solver& solver) {
  return !objection(problem, default_fidelity(problem, solver).refined());
}

/// Seconds. One that does not fit in memory comes after all that do.
double price(const Problem& problem, const Solver& solver, int iterations) {
  const Cost cost = predict_cost(problem, default_fidelity(problem, solver), iterations > 0);
  if (problem.memory_bytes > 0 && cost.peak_bytes > problem.memory_bytes) return 1e100 * cost.peak_bytes;
  return cost.setup_seconds + cost.measuring_seconds + std::max(iterations, 1) * cost.evaluation_seconds;
}

}  // namespace

Strain strain(const Problem& problem, const Solver& solver) {
  Strain worst = Strain::None;
  for (const std::vector<std::size_t>& group : cases_by_medium(problem))
    worst = std::max(worst, solver.strain(setting_of(problem, group)));
  return worst;
}

const Solver& fastest_solver(const Problem& problem, int iterations) {
  const std::vector<SolverRow> rows = solvers_of(problem.geometry->name());
  const Solver& usual = usual_solver(problem.geometry->name());
  if (strain(problem, usual) == Strain::Unreliable) {
    for (const auto& [geometry, solver, role, strength] : rows) {
      if (role == SolverRole::Rival && serves(problem, *solver)) return *solver;
      if (role == SolverRole::LastResort && !objection(problem, default_fidelity(problem, *solver)))
        return *solver;
    }
    return usual;
  }
  const Solver* fastest = &usual;
  double least = HUGE_VAL;
  for (const auto& [geometry, solver, role, strength] : rows) {
    // The usual one needs no price if it has no rival.
    if (least < quick_seconds || (solver == &usual && std::isinf(least))) break;
    if (role == SolverRole::LastResort || !serves(problem, *solver)) continue;
    const double seconds = price(problem, *solver, iterations);
    if (seconds < least) fastest = solver;
    least = std::min(least, seconds);
  }
  return *fastest;
}

std::optional<Fidelity> stronger_fidelity(const Problem& problem, const Solver& tried) {
  if (!problem.solver.automatic) return {};
  const std::vector<SolverRow> rows = solvers_of(problem.geometry->name());
  const int strength = std::ranges::find(rows, &tried, &SolverRow::solver)->strength;
  for (const SolverRow& row : rows) {
    if (row.strength <= strength) continue;
    const Fidelity fidelity = default_fidelity(problem, *row.solver);
    if (!objection(problem, fidelity)) return fidelity;
  }
  return {};
}

Fidelity base_fidelity(const Problem& problem) {
  const Solver& solver =
      problem.solver.chosen != nullptr ? *problem.solver.chosen : usual_solver(problem.geometry->name());
  return problem.solver.resolution ? Fidelity{&solver, *problem.solver.resolution}
                                   : default_fidelity(problem, solver);
}

Fidelity verifying_fidelity(const Problem& problem, Fidelity found) {
  return problem.solver.verify_resolution
             ? Fidelity{&solver_with_named_levels(), *problem.solver.verify_resolution}
             : found.refined();
}

std::optional<std::string> objection(const Problem& problem, Fidelity fidelity) {
  for (const std::vector<std::size_t>& group : cases_by_medium(problem)) {
    if (auto reason = fidelity.solver->objection(setting_of(problem, group), fidelity.level)) return reason;
  }
  return {};
}

std::vector<std::string> doubts(const Problem& problem, Fidelity fidelity) {
  std::vector<std::string> all;
  for (const std::vector<std::size_t>& group : cases_by_medium(problem)) {
    const Setting setting = setting_of(problem, group);
    std::ranges::move(source_doubts(setting), std::back_inserter(all));
    std::ranges::move(fidelity.solver->doubts(setting, fidelity.level), std::back_inserter(all));
  }
  return all;
}

double resolution_of(const Problem& problem, Fidelity fidelity) {
  return fidelity.solver->resolution(setting_of(problem, cases_by_medium(problem).front()), fidelity.level);
}

Cost predict_cost(const Problem& problem, Fidelity fidelity, bool gradient) {
  Cost total;
  for (const std::vector<std::size_t>& group : cases_by_medium(problem)) {
    std::set<double> biases;
    for (const std::size_t index : group) biases.insert(problem.cases[index].edge_bias);
    const Cost cost = fidelity.solver->predict(setting_of(problem, group), fidelity.level, gradient,
                                               static_cast<int>(biases.size()));
    total.unknowns = std::max(total.unknowns, cost.unknowns);
    total.peak_bytes = std::max(total.peak_bytes, cost.peak_bytes - cost.kept_bytes);
    total.kept_bytes += cost.kept_bytes;
    total.setup_seconds += cost.setup_seconds;
    total.evaluation_seconds += cost.evaluation_seconds;
    total.measuring_seconds += cost.measuring_seconds;
  }
  total.peak_bytes += total.kept_bytes;
  return total;
}

Setting setting_of(const Problem& problem, const std::vector<std::size_t>& cases) {
  const Case& first = problem.cases[cases.front()];
  Setting setting;
  setting.medium = medium_of(problem, first);
  setting.scene = scene_of(problem, first);
  for (const std::size_t index : cases) {
    const Case& each = problem.cases[index];
    setting.lights.push_back({each.source, nullptr,
                              each.measurements ? *each.measurements : measurements_of(problem, each),
                              each.samplings});
  }
  setting.mirror = problem.mirror;
  for (const DesignRegion& region : problem.regions)
    setting.value_count += static_cast<double>(region.start_size);
  setting.accuracy = problem.solver.accuracy;
  setting.tolerances = {final_tolerance(problem), loose_tolerance(problem, usual_loose_tolerance)};
  setting.keys = problem.solver.keys;
  setting.memory_bytes = problem.memory_bytes;
  setting.team = problem.team;
  setting.ends = problem.geometry->ends();
  setting.store = problem.store;
  return setting;
}

}  // namespace colonnade

#include "design/fidelity.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "colonnade/errors.hpp"
#include "core/accuracy.hpp"
#include "design/case_context.hpp"
#include "solver/boundary/boundary_solver.hpp"
#include "solver/grid/grid_solver.hpp"
#include "solver/interface/emitters.hpp"
#include "solver/periodic/periodic_solver.hpp"
#include "solver/round/round_solver.hpp"
#include "solver/walls/wall_solver.hpp"

namespace colonnade {
namespace {

/// Of an optimizer's solves, over a run.
constexpr double usual_loose_tolerance = 1e-2;
/// On one core. A solver that needs less than this is taken without asking the next, whose prediction could
/// not be so much smaller with any certainty.
constexpr double quick_seconds = 2;
/// Within this many cells of a dipole, two grids may agree on what its near field loses, and both be wrong.
constexpr double near_field_cells = 4;

std::vector<const Solver*> all_solvers() {
  return {&wall_solver(), &grid_solver(), &boundary_solver()};
}

/// The one that the problem's geometry calls for, if it does.
const Solver* own_solver(const Problem& problem) {
  if (problem.geometry == Geometry::Axisymmetric) return &round_solver();
  return problem.period ? &periodic_solver() : nullptr;
}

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

bool hides_near_field(const Setting& setting, Fidelity fidelity) {
  return fidelity.solver == &grid_solver() &&
         has_quenched_dipole(setting, near_field_cells * setting.medium.wavelength / fidelity.level);
}

bool avoids_grid(const Problem& problem) {
  return std::ranges::any_of(cases_by_medium(problem), [&](const std::vector<std::size_t>& group) {
    const Setting setting = setting_of(problem, group);
    return strains_grid(setting.medium, setting.scene) || beyond_grid(setting.medium, setting.scene) ||
           hides_near_field(setting, {&grid_solver(), grid_solver().default_level(setting)});
  });
}

}  // namespace

Fidelity Fidelity::refined() const {
  return at(std::ceil(refinement_step * level));
}

const Solver& solver_named(const std::string& name) {
  for (const Solver* solver : all_solvers()) {
    if (solver->name() == name) return *solver;
  }
  throw InputError("this Colonnade has no solver named \"" + name + "\"");
}

const Solver& fastest_solver(const Problem& problem, int iterations) {
  if (const Solver* own = own_solver(problem)) return *own;
  const Solver* fastest = &grid_solver();
  if (avoids_grid(problem)) {
    if (serves(problem, wall_solver())) return wall_solver();
    return objection(problem, default_fidelity(problem, boundary_solver())) ? *fastest : boundary_solver();
  }
  double least = HUGE_VAL;
  for (const Solver* solver : {&wall_solver(), &grid_solver()}) {
    if (least < quick_seconds) break;
    if (solver == fastest && std::isinf(least)) break;
    if (!serves(problem, *solver)) continue;
    const Cost cost = predict_cost(problem, default_fidelity(problem, *solver), iterations > 0);
    const double seconds =
        cost.setup_seconds + cost.measuring_seconds + std::max(iterations, 1) * cost.evaluation_seconds;
    const bool fits = problem.memory_bytes == 0 || cost.peak_bytes <= problem.memory_bytes;
    // One that does not fit still comes before one that cannot serve.
    const double rank = fits ? seconds : 1e100 * cost.peak_bytes;
    if (rank < least) least = rank, fastest = solver;
  }
  return *fastest;
}

std::optional<Fidelity> stronger_fidelity(const Problem& problem, const Solver& tried) {
  if (!problem.solver.automatic) return {};
  std::vector<const Solver*> candidates;
  if (&tried == &grid_solver()) candidates = {&wall_solver(), &boundary_solver()};
  if (&tried == &wall_solver() || &tried == &periodic_solver()) candidates = {&boundary_solver()};
  for (const Solver* solver : candidates) {
    const Fidelity fidelity = default_fidelity(problem, *solver);
    if (!objection(problem, fidelity)) return fidelity;
  }
  return {};
}

Fidelity base_fidelity(const Problem& problem) {
  const Solver& usual = own_solver(problem) != nullptr ? *own_solver(problem) : grid_solver();
  const Solver& solver = problem.solver.chosen != nullptr ? *problem.solver.chosen : usual;
  return problem.solver.resolution ? Fidelity{&solver, *problem.solver.resolution}
                                   : default_fidelity(problem, solver);
}

Fidelity verifying_fidelity(const Problem& problem, Fidelity found) {
  return problem.solver.verify_resolution ? Fidelity{&grid_solver(), *problem.solver.verify_resolution}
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
    if (hides_near_field(setting, fidelity)) {
      all.emplace_back(
          "A TM dipole lies within a few cells of a material that absorbs. The grid does not resolve what "
          "its near field loses there, so its power may be far off. Leave the choice of solver to \"auto\".");
    }
    std::ranges::move(fidelity.solver->doubts(setting, fidelity.level), std::back_inserter(all));
  }
  return all;
}

double resolution_of(const Problem& problem, Fidelity fidelity) {
  return fidelity.solver->resolution(setting_of(problem, cases_by_medium(problem).front()), fidelity.level);
}

std::string describe(const Problem& problem, Fidelity fidelity) {
  return fidelity.solver->describe(resolution_of(problem, fidelity));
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
    setting.lights.push_back(
        {each.source, nullptr, each.measurements ? *each.measurements : measurements_of(problem, each)});
  }
  setting.mirror = problem.mirror;
  for (const DesignRegion& region : problem.regions) setting.edges += static_cast<double>(region.start_edges);
  setting.accuracy = problem.solver.accuracy;
  setting.grid = {final_tolerance(problem), loose_tolerance(problem, usual_loose_tolerance),
                  problem.solver.method, problem.solver.quadrature_order};
  setting.memory_bytes = problem.memory_bytes;
  setting.team = problem.team;
  setting.period = problem.period;
  setting.store = problem.store;
  setting.geometry = problem.geometry;
  return setting;
}

}  // namespace colonnade

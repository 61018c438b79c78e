#include "job/sweep/solve_point.hpp"

#include "design/design_space.hpp"
#include "job/budget.hpp"
#include "job/simulation.hpp"

namespace colonnade {

std::string solve_point(const Job& job, const std::function<void()>& poll) {
  const Problem& problem = job.problem();
  const SolveHooks hooks{poll,
                         [&](Fidelity fidelity, bool gradient) { return fits(problem, fidelity, gradient); }};
  Simulation simulation = simulate(job.contents(), start_values(problem, StartWatch(poll)), nullptr, hooks);

  RunRecord record;
  std::vector<std::string>& warnings = record.tally.warnings = job.warnings();
  warnings.insert(warnings.end(), simulation.warnings.begin(), simulation.warnings.end());
  record.findings = std::move(simulation.findings);
  return format_result(job.contents(), record);
}

}  // namespace colonnade

#include "job/sweep/solve_point.hpp"

#include "design/design_space.hpp"
#include "job/simulation.hpp"

namespace colonnade {

std::string solve_point(const Job& job, const std::function<void()>& poll) {
  // Only the first member of a team touches its folder.
  struct Bystander : Team {
    int rank() const override { return 1; }
  } const bystander;
  RunSettings settings;
  settings.team = &bystander;
  settings.poll = poll;
  const RunFolder nowhere = RunFolder::create("nowhere", job.contents(), settings);
  Simulation simulation = simulate(job.contents(), start_edges(job.problem()), nowhere, settings);

  RunRecord record;
  std::vector<std::string>& warnings = record.tally.warnings = job.warnings();
  warnings.insert(warnings.end(), simulation.warnings.begin(), simulation.warnings.end());
  for (const CaseMeasurements& measured : simulation.findings.measurements)
    warnings.insert(warnings.end(), measured.warnings.begin(), measured.warnings.end());
  record.findings = std::move(simulation.findings);
  return format_result(job.contents(), record);
}

}  // namespace colonnade

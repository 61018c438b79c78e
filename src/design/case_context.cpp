#include "design/case_context.hpp"

#include "colonnade/errors.hpp"
#include "design/engine.hpp"

namespace colonnade {

double CaseContext::source_power() const {
  const std::optional<double> power = source_->power();
  if (!power) {
    throw InputError(
        "the objective is a share of the source's power, and a plane_wave brings no finite power; use a "
        "gaussian_beam source");
  }
  if (!(*power > 0))
    throw InputError("the objective is a share of the source's power, and the source brings none");
  return *power;
}

double CaseContext::aperture_power() const {
  if (!aperture_power_) aperture_power_ = source_->power_on(aperture_.x, aperture_.y.middle());
  if (!(*aperture_power_ > 0)) {
    throw InputError("the objective needs the power that falls on the design's x range, and none does");
  }
  return *aperture_power_;
}

std::vector<std::vector<Measurement>> measurements_of(const Problem& problem) {
  std::vector<std::vector<Measurement>> all(problem.cases.size());
  for (const std::vector<std::size_t>& group : cases_by_medium(problem)) {
    const Medium medium = medium_of(problem, problem.cases[group.front()]);
    const Scene scene = scene_of(problem, problem.cases[group.front()]);
    for (const std::size_t index : group) {
      const Case& each = problem.cases[index];
      const CaseContext context(problem, medium, make_source(each.source, medium, scene));
      if (each.objective) all[index] = each.objective->measurements(context);
      for (const Measurement& measurement : all[index]) {
        // This throws for a mode or a beam that the background cannot carry.
        if (!std::holds_alternative<PointField>(measurement)) context.source().leaving(measurement);
      }
    }
  }
  return all;
}

void check_cases(const Problem& problem) {
  measurements_of(problem);
}

}  // namespace colonnade

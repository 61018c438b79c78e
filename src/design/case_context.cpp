#include "design/case_context.hpp"

#include "colonnade/errors.hpp"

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

namespace {

std::vector<Measurement> measured(const Problem& problem, const Case& which, const Medium& medium,
                                  const Scene& scene) {
  const CaseContext context(problem, medium, make_source(which.source, medium, scene));
  std::vector<Measurement> all =
      which.objective ? which.objective->measurements(context) : std::vector<Measurement>{};
  for (const Measurement& measurement : all) {
    if (std::holds_alternative<PointField>(measurement)) continue;
    if (std::holds_alternative<DipolePower>(measurement))
      throw InputError("the objective measures a dipole's power, which no solver gives it");
    if (std::holds_alternative<OrderAmplitude>(measurement) != problem.period.has_value()) {
      throw InputError(problem.period
                           ? "the objective measures a beam, a far field or a guided mode, and a structure "
                             "with a \"period\" has only diffraction orders and fields at points"
                           : "the objective measures a diffraction order, and the job has no \"period\"");
    }
    // This throws for a mode or a beam that the background cannot carry.
    if (!problem.period) context.source().leaving(measurement);
  }
  return all;
}

}  // namespace

std::vector<Measurement> measurements_of(const Problem& problem, const Case& which) {
  return measured(problem, which, medium_of(problem, which), scene_of(problem, which));
}

void check_cases(Problem& problem) {
  for (const std::vector<std::size_t>& group : cases_by_medium(problem)) {
    const Medium medium = medium_of(problem, problem.cases[group.front()]);
    const Scene scene = scene_of(problem, problem.cases[group.front()]);
    for (const std::size_t index : group)
      problem.cases[index].measurements = measured(problem, problem.cases[index], medium, scene);
  }
}

}  // namespace colonnade

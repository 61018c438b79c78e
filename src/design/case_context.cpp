#include "design/case_context.hpp"

#include "colonnade/errors.hpp"
#include "design/leaving_power.hpp"

namespace colonnade {

CaseContext::CaseContext(const Problem& problem, Medium medium, std::shared_ptr<const Source> source,
                         SourceSpec spec)
    : medium_(std::move(medium)),
      aperture_(aperture_of(problem)),
      device_(device_box(scene_of(problem, problem.cases.front()))),
      period_(problem.period),
      spec_(std::move(spec)),
      source_(std::move(source)) {}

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

const PowerForm& CaseContext::leaving(Interval angles) const {
  const std::pair key(angles.low, angles.high);
  if (!leaving_.contains(key)) {
    leaving_[key] =
        period_ ? power_in_orders(angles, medium_, *period_, std::get<PlaneWave>(spec_), incident_power())
                : far_field_power(angles, medium_, device_, spec_);
  }
  return leaving_[key];
}

double CaseContext::incident_power() const {
  if (!std::holds_alternative<PlaneWave>(spec_)) return source_power();
  const double power = source_->power_on(period_ ? Interval{0, *period_} : device_.x, 0);
  if (!(power > 0))
    throw InputError("the objective needs the power that falls on the device's width, and none does");
  return power;
}

bool CaseContext::counts_emission() const {
  const auto* dipole = std::get_if<Dipole>(&spec_);
  return dipole != nullptr && !dipole->guided_order;
}

/// In two dimensions it is the same for every index.
double CaseContext::free_dipole_power() const {
  return 1 / (medium_.wavenumber() * (medium_.polarization == Polarization::TE ? 4 : 8));
}

namespace {

DipolePower power_of(const SourceSpec& source) {
  const auto* dipole = std::get_if<Dipole>(&source);
  if (dipole == nullptr)
    throw InputError("the objective measures the power that a dipole emits, and the source is no dipole");
  return {dipole->at, dipole->angle / radians(1)};
}

std::vector<Measurement> measured(const Problem& problem, const Case& which, const Medium& medium,
                                  const Scene& scene) {
  const CaseContext context(problem, medium, make_source(which.source, medium, scene), which.source);
  std::vector<Measurement> all =
      which.objective ? which.objective->measurements(context) : std::vector<Measurement>{};
  for (Measurement& measurement : all) {
    if (std::holds_alternative<PointField>(measurement)) continue;
    if (std::holds_alternative<DipolePower>(measurement)) measurement = power_of(which.source);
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

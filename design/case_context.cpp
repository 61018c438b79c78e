#include "design/case_context.hpp"

#include <algorithm>

#include "colonnade/errors.hpp"
#include "design/leaving_power.hpp"
#include "design/round_context.hpp"
#include "solver/interface/emitters.hpp"

namespace colonnade {

CaseContext::CaseContext(const Problem& problem, Medium medium, std::shared_ptr<const Source> source,
                         SourceSpec spec)
    : medium_(std::move(medium)),
      aperture_(aperture_of(problem)),
      period_(problem.period),
      spec_(std::move(spec)),
      source_(std::move(source)) {
  const auto is_lit_so = [&](const Case& each) { return each.wavelength == medium_.wavelength; };
  const auto same = std::find_if(problem.cases.begin(), problem.cases.end(), is_lit_so);
  Scene scene = scene_of(problem, same == problem.cases.end() ? problem.cases.front() : *same);
  device_ = device_box(scene);
  if (const auto* dipole = std::get_if<Dipole>(&spec_)) {
    Setting setting;
    setting.medium = medium_, setting.scene = scene, setting.geometry = problem.geometry;
    infinite_power_ = always_infinite(*dipole, setting);
    // Only a crystal or a loss makes it depend on the material, so the design's pillars are left out.
    scene.rows.clear();
    free_dipole_power_ = uniform_power(*dipole, medium_, material_at(dipole->at, medium_, scene, {}));
  }
}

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
                : far_field_power(angles, medium_, device_, spec_, *source_);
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

namespace {

DipolePower power_of(const SourceSpec& source) {
  const auto* dipole = std::get_if<Dipole>(&source);
  if (dipole == nullptr)
    throw InputError("the objective measures the power that a dipole emits, and the source is no dipole");
  return {dipole->at, dipole->angle / radians(1)};
}

}  // namespace

std::unique_ptr<CaseContext> make_context(const Problem& problem, const Case& which, const Medium& medium,
                                          std::shared_ptr<const Source> source) {
  if (problem.geometry == Geometry::Axisymmetric)
    return std::make_unique<RoundContext>(problem, which, medium, std::move(source));
  return std::make_unique<CaseContext>(problem, medium, std::move(source), which.source);
}

void CaseContext::check(const Measurement& measurement) const {
  if (std::holds_alternative<SpaceField>(measurement) || std::holds_alternative<ConeWave>(measurement))
    throw InputError(
        "the objective measures a point with a z or a cone of light, and the job is not \"axisymmetric\"");
  if (std::holds_alternative<OrderAmplitude>(measurement) != is_periodic()) {
    throw InputError(is_periodic()
                         ? "the objective measures a beam, a far field or a guided mode, and a structure "
                           "with a \"period\" has only diffraction orders and fields at points"
                         : "the objective measures a diffraction order, and the job has no \"period\"");
  }
  // This throws for a mode or a beam that the background cannot carry.
  if (!is_periodic() && !std::holds_alternative<DipolePower>(measurement)) source_->leaving(measurement);
}

std::vector<Measurement> CaseContext::measurements_of(const Objective& objective) const {
  std::vector<Measurement> all = objective.measurements(*this);
  for (Measurement& measurement : all) {
    if (std::holds_alternative<DipolePower>(measurement)) {
      measurement = power_of(spec_);
      if (infinite_power_)
        throw InputError(
            "the objective needs the dipole's power, which is infinite in or on a material that absorbs");
    }
    if (!std::holds_alternative<PointField>(measurement)) check(measurement);
  }
  return all;
}

std::vector<Measurement> measurements_of(const Problem& problem, const Case& which) {
  const Medium medium = medium_of(problem, which);
  const auto context =
      make_context(problem, which, medium, make_source(which.source, medium, scene_of(problem, which)));
  return which.objective ? context->measurements_of(*which.objective) : std::vector<Measurement>{};
}

void check_cases(Problem& problem) {
  for (const std::vector<std::size_t>& group : cases_by_medium(problem)) {
    const Medium medium = medium_of(problem, problem.cases[group.front()]);
    const Scene scene = scene_of(problem, problem.cases[group.front()]);
    for (const std::size_t index : group) {
      Case& which = problem.cases[index];
      const auto context = make_context(problem, which, medium, make_source(which.source, medium, scene));
      which.measurements =
          which.objective ? context->measurements_of(*which.objective) : std::vector<Measurement>{};
      for (const Constraint& constraint : which.constraints) {
        try {
          context->measurements_of(*constraint.figure);
        } catch (const InputError& error) {
          throw InputError(constraint.name + ": " + error.what());
        }
      }
    }
  }
}

}  // namespace colonnade

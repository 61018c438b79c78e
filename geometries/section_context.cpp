#include "geometries/section_context.hpp"

#include "colonnade/errors.hpp"
#include "solver/interface/emitters.hpp"

namespace colonnade {
namespace {

const Dipole& dipole_of(const Case& which) {
  const auto* dipole = std::get_if<Dipole>(&which.source);
  if (dipole == nullptr)
    throw InputError("the objective measures the power that a dipole emits, and the source is no dipole");
  return *dipole;
}

double positive(double power, const char* complaint) {
  if (!(power > 0)) throw InputError(complaint);
  return power;
}

}  // namespace

SectionContext::SectionContext(const Problem& problem, const Case& which, const Scene& scene)
    : problem_(problem),
      case_(which),
      medium_(medium_of(problem, which)),
      device_(bounds(scene)),
      source_(make_source(which.source, medium_, scene)),
      aperture_(aperture_of(problem)) {}

double SectionContext::source_power() const {
  if (!source_power_) source_power_ = whole_power();
  if (!source_power_) {
    throw InputError(
        "the objective is a share of the source's power, and a plane_wave brings no finite power; use a "
        "gaussian_beam source");
  }
  return positive(*source_power_,
                  "the objective is a share of the source's power, and the source brings none");
}

double SectionContext::aperture_power() const {
  if (!aperture_power_) aperture_power_ = power_on_aperture();
  return positive(*aperture_power_,
                  "the objective needs the power that falls on the design's x range, and none does");
}

double SectionContext::incident_power() const {
  if (!std::holds_alternative<PlaneWave>(case_.source)) return source_power();
  return positive(power_on_device(),
                  "the objective needs the power that falls on the device's width, and none does");
}

double SectionContext::free_dipole_power() const {
  if (!free_dipole_power_) free_dipole_power_ = power_in_uniform_medium(dipole_of(case_));
  return *free_dipole_power_;
}

const PowerForm& SectionContext::leaving(Interval angles) const {
  const std::pair key(angles.low, angles.high);
  if (!leaving_.contains(key)) leaving_.emplace(key, power_between(angles));
  return leaving_.at(key);
}

std::vector<Measurement> SectionContext::measurements_of(const Objective& objective) const {
  std::vector<Measurement> all = objective.measurements(*this);
  for (Measurement& measurement : all) {
    if (std::holds_alternative<CrossedOrder>(measurement))
      throw InputError(R"(the objective measures an order [m, n], and the job is not "3d")");
    if (!std::holds_alternative<DipolePower>(measurement)) continue;
    const Dipole& dipole = dipole_of(case_);
    measurement = DipolePower{dipole.at, dipole.angle / radians(1)};
    Setting setting;
    setting.medium = medium_;
    setting.scene = scene_of(problem_, case_);
    setting.ends = problem_.geometry->ends();
    if (always_infinite(dipole, setting))
      throw InputError(
          "the objective needs the dipole's power, which is infinite in or on a material that absorbs");
  }
  check(all);
  return all;
}

}  // namespace colonnade

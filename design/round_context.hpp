// What an objective is told about a case of an axisymmetric job. Powers are whole powers.
#pragma once

#include "design/case_context.hpp"
#include "solver/round/supply.hpp"

namespace colonnade {

class RoundContext final : public CaseContext {
 public:
  RoundContext(const Problem& problem, const Case& which, const Medium& medium,
               std::shared_ptr<const Source> source);

  Geometry geometry() const override { return Geometry::Axisymmetric; }
  double source_power() const override;
  double aperture_power() const override;
  /// The angles are turned round the axis, so a range and its mirror image are one cone.
  const PowerForm& leaving(Interval angles) const override;
  double incident_power() const override;
  double free_dipole_power() const override;

 private:
  void check(const Measurement& measurement) const override;
  void add_cone(Interval angles, PowerForm& form) const;
  /// What a dipole emits in the bare background.
  double bare_emission() const;

  const Problem& problem_;
  const Case& case_;
  Medium medium_;
  Scene scene_;
  round::Supply supply_;
  mutable std::optional<double> source_power_, aperture_power_, free_power_;
  mutable std::map<std::pair<double, double>, PowerForm> cones_;
};

}  // namespace colonnade

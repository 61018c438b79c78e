// What an objective is told about a case of an axisymmetric job. Powers are whole powers.
#pragma once

#include "geometries/section_context.hpp"
#include "solver/round/supply.hpp"

namespace colonnade {

class RoundContext final : public SectionContext {
 public:
  using SectionContext::SectionContext;

  Geometry geometry() const override { return Geometry::Axisymmetric; }
  bool beam_counts_emission() const override { return counts_emission(); }
  /// Near the axis, the piece is a disc of half a step.
  double depth(double x, double step) const override { return 2 * pi * std::max(std::abs(x), step / 4); }
  PerfectFocus perfect_focus(Point focus) const override;

 private:
  std::optional<double> whole_power() const override;
  double power_on_aperture() const override {
    return supply_.power_on({0, aperture().high}, heights().middle());
  }
  double power_on_device() const override { return supply_.power_on({0, device_.x.high}, 0); }
  double power_in_uniform_medium(const Dipole& dipole) const override;
  /// The angles are turned round the axis, so a range and its mirror image are one cone.
  PowerForm power_between(Interval angles) const override;
  void check(const std::vector<Measurement>& measurements) const override;

  void add_cone(Interval angles, PowerForm& form) const;
  void check_beam(const BeamOverlap& beam) const;
  /// What a dipole emits in the bare background.
  double bare_emission(const Dipole& dipole) const;

  round::Supply supply_{case_.source, medium_};
};

}  // namespace colonnade

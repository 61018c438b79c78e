// A case of a device that has no end along z. Powers are for each unit of that length.
#pragma once

#include "geometries/section_context.hpp"

namespace colonnade {

class CylindricalContext : public SectionContext {
 public:
  using SectionContext::SectionContext;

  Geometry geometry() const final { return Geometry::Cylindrical; }
  bool beam_counts_emission() const final { return false; }
  double depth(double /*x*/, double /*step*/) const final { return 1; }
  PerfectFocus perfect_focus(Point focus) const final;

 protected:
  /// Refuses a measurement outside the plane z = 0.
  static void require_in_plane(const Measurement& measurement);

 private:
  std::optional<double> whole_power() const final { return source_->power(); }
  double power_on_aperture() const final { return source_->power_on(aperture(), heights().middle()); }
  double power_in_uniform_medium(const Dipole& dipole) const final;
  double power_on_device() const override { return source_->power_on(device_.x, 0); }
  PowerForm power_between(Interval angles) const override;
  void check(const std::vector<Measurement>& measurements) const override;
};

}  // namespace colonnade

// A device of finite width that has no end along z. Powers are for each unit of that length.
#pragma once

#include "geometries/section_context.hpp"
#include "job/geometry.hpp"
#include "solver/background/sources/source.hpp"

namespace colonnade {

/// The power that leaves within a range of angles, in degrees from +y towards +x, by Gauss's rule over the
/// far field. A plane wave's own light, from the device's width, and its interference count as leaving in the
/// one direction in which it goes on or is reflected.
PowerForm far_field_power(Interval angles, const Medium& medium, Box device, const SourceSpec& spec,
                          const Source& source);

/// The diffraction orders in the range, each with its efficiency times the `incident` power.
PowerForm power_in_orders(Interval angles, const Medium& medium, double period, const PlaneWave& wave,
                          double incident);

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
  PowerForm power_between(Interval angles) const override {
    return far_field_power(angles, medium_, device_, case_.source, *source_);
  }
  void check(const std::vector<Measurement>& measurements) const override;
};

std::shared_ptr<const JobGeometry> cylindrical_geometry();

/// Refuses a point with a z anywhere in a job.
void conform_to_plane(Json& job, const Place& place, bool chose_polarization);

}  // namespace colonnade

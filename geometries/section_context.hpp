// What the contexts of those geometries share whose device is drawn as a section in x and y.
#pragma once

#include <map>

#include "design/geometry.hpp"

namespace colonnade {

class SectionContext : public CaseContext {
 public:
  SectionContext(const Problem& problem, const Case& which)
      : SectionContext(problem, which, scene_of(problem, which)) {}

  double wavelength() const final { return medium_.wavelength; }
  Polarization polarization() const final { return medium_.polarization; }
  Interval aperture() const final { return aperture_.x; }
  Interval heights() const final { return aperture_.y; }
  Complex index(Point at) const final { return std::sqrt(medium_.permittivity[medium_.layer_at(at.y)]); }
  double source_power() const final;
  double aperture_power() const final;
  double incident_power() const final;
  bool counts_emission() const final {
    const auto* dipole = std::get_if<Dipole>(&case_.source);
    return dipole != nullptr && !dipole->guided_order;
  }
  double free_dipole_power() const final;
  const PowerForm& leaving(Interval angles) const final;

  std::vector<Measurement> measurements_of(const Objective& objective) const final;
  Light light(std::vector<Measurement> measurements) const final {
    return {case_.source, source_, std::move(measurements)};
  }

 protected:
  const Problem& problem_;
  const Case& case_;
  const Medium medium_;
  const Box device_;  ///< Of the scene, which is too large to keep for each of many cases.
  const std::shared_ptr<const Source> source_;

 private:
  SectionContext(const Problem& problem, const Case& which, const Scene& scene);

  /// These are integrals or solves, which the methods above check and keep. A plane wave has no whole power.
  virtual std::optional<double> whole_power() const = 0;
  virtual double power_on_aperture() const = 0;
  /// This one is asked only of a plane wave.
  virtual double power_on_device() const = 0;
  virtual double power_in_uniform_medium(const Dipole& dipole) const = 0;
  virtual PowerForm power_between(Interval angles) const = 0;
  /// Throws InputError for a measurement that this geometry does not have.
  virtual void check(const std::vector<Measurement>& measurements) const = 0;

  Box aperture_;
  mutable std::optional<double> source_power_, aperture_power_, free_dipole_power_;
  mutable std::map<std::pair<double, double>, PowerForm> leaving_;
};

}  // namespace colonnade

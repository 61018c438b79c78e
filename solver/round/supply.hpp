// What a source brings to a round device, without solving anything. All is in the job's units.
#pragma once

#include "solver/round/incident.hpp"

namespace colonnade::round {

/// The disc on which a plane wave's power is counted: the device's.
Interval lit_radii(const Scene& scene);

/// What a dipole emits in a uniform medium.
double free_dipole_power(Complex permittivity);

class Supply {
 public:
  Supply(const SourceSpec& source, const Medium& medium);
  Supply(const Supply&) = delete;
  Supply& operator=(const Supply&) = delete;

  /// None for a plane wave and for a dipole.
  std::optional<double> power() const;
  /// On a range of radii at the height y, before any reflection by the stack.
  double power_on(Interval radii, double y) const;
  std::optional<Specular> specular(const PlaneWave& wave, Side side) const;
  /// A half-space's index, or 0 if it absorbs.
  double open_index(Side side) const { return stack_.opening(side) / wavenumber; }

 private:
  double unit_;
  Stack stack_;
  std::unique_ptr<Incident> incident_;
};

}  // namespace colonnade::round

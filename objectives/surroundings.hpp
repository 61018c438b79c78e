// What built-in objectives may ask of a case, beyond the plugin interface.
#pragma once

#include "colonnade/objective.hpp"

namespace colonnade {

/// A power as `constant` + the sum over some amplitudes c of weight |c|^2 + 2 Re(cross c).
struct PowerForm {
  struct Term {
    Measurement measurement;
    double weight = 0;
    Complex cross = 0;
  };
  std::vector<Term> terms;
  double constant = 0;
};

class Surroundings : public Context {
 public:
  virtual bool is_periodic() const = 0;
  /// The power that leaves between two angles from +y towards +x, in degrees.
  virtual const PowerForm& leaving(Interval angles) const = 0;
  /// The source's power. For a plane wave, what falls on the device's width or on one period.
  virtual double incident_power() const = 0;
  /// Whether efficiencies count against a dipole's DipolePower instead, which depends on the device.
  virtual bool counts_emission() const = 0;
  /// What a dipole emits in a uniform medium of the material around it.
  virtual double free_dipole_power() const = 0;
};

/// Every context that Colonnade makes is one.
inline const Surroundings& surroundings(const Context& context) {
  return dynamic_cast<const Surroundings&>(context);
}

}  // namespace colonnade

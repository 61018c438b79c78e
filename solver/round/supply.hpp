// What a source brings to a round device, without solving anything. All is in the job's units.
#pragma once

#include <algorithm>
#include <cmath>

#include "solver/round/incident.hpp"

namespace colonnade::round {

class Supply {
 public:
  Supply(const SourceSpec& source, const Medium& medium)
      : unit_(medium.wavelength),
        stack_(seen_by(source, medium), span_of(medium)),
        incident_(Incident::of(source, stack_, unit_)) {}
  Supply(const Supply&) = delete;
  Supply& operator=(const Supply&) = delete;

  /// None for a plane wave and for a dipole.
  std::optional<double> power() const {
    const std::optional<double> found = incident_->power();
    return found ? std::optional(unit_ * unit_ * *found) : std::nullopt;
  }
  /// On a range of radii at the height y, before any reflection by the stack.
  double power_on(Interval radii, double y) const {
    return unit_ * unit_ *
           incident_->power_on({std::max(radii.low, 0.0) / unit_, radii.high / unit_}, y / unit_);
  }
  std::optional<Specular> specular(const PlaneWave& wave, Side side) const {
    std::optional<Specular> found = specular_of(wave, stack_, side);
    if (found) found->cross *= unit_;
    return found;
  }

 private:
  /// A dipole's power on an aperture is that in the medium round it.
  static Medium seen_by(const SourceSpec& source, const Medium& medium) {
    const auto* dipole = std::get_if<Dipole>(&source);
    if (dipole == nullptr) return medium;
    return {medium.wavelength, medium.polarization, {medium.permittivity[medium.layer_at(dipole->at.y)]}, {}};
  }
  static Interval span_of(const Medium& medium) {
    return medium.uniform()
               ? Interval{}
               : Interval{medium.faces.front() / medium.wavelength, medium.faces.back() / medium.wavelength};
  }

  double unit_;
  Stack stack_;
  std::unique_ptr<Incident> incident_;
};

}  // namespace colonnade::round

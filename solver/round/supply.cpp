#include "solver/round/supply.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade::round {
namespace {

/// A dipole's power on an aperture is that in the medium round it.
Medium seen_by(const SourceSpec& source, const Medium& medium) {
  const auto* dipole = std::get_if<Dipole>(&source);
  if (dipole == nullptr) return medium;
  return {medium.wavelength, medium.polarization, {medium.permittivity[medium.layer_at(dipole->at.y)]}, {}};
}

Interval span_of(const Medium& medium) {
  return medium.uniform()
             ? Interval{}
             : Interval{medium.faces.front() / medium.wavelength, medium.faces.back() / medium.wavelength};
}

}  // namespace

Interval lit_radii(const Scene& scene) {
  return {0, bounds(scene).x.high};
}

double free_dipole_power(Complex permittivity) {
  return std::sqrt(permittivity).real() / (6 * pi);
}

Supply::Supply(const SourceSpec& source, const Medium& medium)
    : unit_(medium.wavelength),
      stack_(seen_by(source, medium), span_of(medium)),
      incident_(Incident::of(source, stack_, unit_)) {}

std::optional<double> Supply::power() const {
  const std::optional<double> found = incident_->power();
  return found ? std::optional(unit_ * unit_ * *found) : std::nullopt;
}

double Supply::power_on(Interval radii, double y) const {
  return unit_ * unit_ *
         incident_->power_on({std::max(radii.low, 0.0) / unit_, radii.high / unit_}, y / unit_);
}

std::optional<Specular> Supply::specular(const PlaneWave& wave, Side side) const {
  std::optional<Specular> found = specular_of(wave, stack_, side);
  if (found) found->cross *= unit_;
  return found;
}

}  // namespace colonnade::round

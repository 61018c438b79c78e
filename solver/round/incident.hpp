// Light that comes from outside the frame: a plane wave, a Gaussian beam on the axis, or a dipole on the
// axis. All of them have E in the plane z = 0 there. Lengths are in wavelengths, and fields in the job's
// units.
#pragma once

#include <memory>

#include "solver/round/loads.hpp"

namespace colonnade::round {

/// Of an oblique plane wave. Each costs a solve.
inline constexpr int most_orders = 200;

/// The azimuthal orders that a source has within a radius, in wavelengths.
walls::Range orders_of(const SourceSpec& source, const Medium& medium, double radius, double accuracy);

/// The functional d . E on the axis, for a dipole's direction d.
Probe dipole_probe(const Dipole& dipole, double wavelength);

/// The waves that bring a probe outside the frame onto it, for a device of this radius.
std::vector<Ray> probe_rays(const Stack& stack, int order, const Probe& probe, double radius);

class Incident {
 public:
  /// The stack must outlive it.
  static std::unique_ptr<Incident> of(const SourceSpec& source, const Stack& stack, double wavelength);
  virtual ~Incident() = default;

  Side from() const { return from_; }
  /// What comes to its face, good within a radius and for these distances out from that face.
  virtual std::vector<Ray> rays(int order, double radius, Interval distances) const = 0;
  /// The density of U that leaves a face without the device, at a real kappa to which `waves` is tuned.
  /// A plane wave has none.
  virtual Polarized leaving(const StackWaves& /*waves*/, Side /*face*/, double /*kappa*/) const { return {}; }
  /// Adds the field without the device, at points that all lie beyond one face.
  virtual void add_bare(Side side, std::span<const SpacePoint> points, std::span<SpaceFields> out) const = 0;
  /// All its power. A plane wave has none that is finite, and a dipole's depends on the device.
  virtual std::optional<double> power() const { return {}; }
  /// On a range of radii at the height y, in the medium that it comes from.
  virtual double power_on(Interval radii, double y) const = 0;

 protected:
  Incident(const Stack& stack, Side from) : stack_(stack), from_(from) {}
  /// Adds what the bare stack makes of `rays`.
  void add_answer(int order, Side side, std::span<const SpacePoint> points, std::span<SpaceFields> out) const;

  const Stack& stack_;
  const Side from_;
};

/// What a plane wave sends out of one face of the bare stack. With A for the FarField measurement at `angle`,
/// in wavelengths, the power that leaves near it is `intensity` times the lit area, plus 2 Re(cross A).
struct Specular {
  double angle = 0, intensity = 0;
  Complex cross;
};
std::optional<Specular> specular_of(const PlaneWave& wave, const Stack& stack, Side side);

}  // namespace colonnade::round

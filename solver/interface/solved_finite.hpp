// A solved case of a cylindrical device of finite width. Its scattered field is an integral over plane waves,
//   1 / (2 pi) * integral of u(kx, y) exp(i kx x) dkx,
// and a solver gives u. With u = Ez or Hz, and p = 1 or the permittivity, v is du/dy / (i k0 p).
#pragma once

#include "core/fourier/chirp_sum.hpp"
#include "solver/interface/solved_case.hpp"

namespace colonnade {

/// Evenly spaced plane waves, each with its weight in the integral. Their phases refer to x = `origin`.
struct WaveRule {
  Progression kx;
  double origin = 0;
  std::vector<Complex> weights;
};

/// The scattered field's weighted waves, for one rule.
class Waves {
 public:
  /// The three members of Fields, for each kx.
  using Spectra = std::array<std::vector<Complex>, 3>;

  virtual ~Waves() = default;
  /// For the first `count` wavenumbers. Safe to call from many threads.
  virtual void spectra_at(double y, Index count, Spectra& out) const = 0;
};

/// The scattered waves that leave, for one real kx.
struct Outgoing {
  Complex below, above;  ///< u on the outermost levels, with x measured from 0.
  double emitted = 0;    ///< The spectral density of a power that the solver wants back in `absorbed`.
};
/// Each thread needs its own copy.
using Radiator = std::function<Outgoing(double kx)>;

/// What the power balance has found, as powers.
struct PowerFlows {
  double incident = 0, leaving = 0;
  double emitted = 0;  ///< The integral of Outgoing::emitted, and the scattered power in bound modes.
};

class SolvedFinite : public SolvedCase {
 public:
  SolvedFinite(const Setting& setting, const Light& light, const Edges& edges);
  Kind kind() const final { return this; }

  const Source& source;

  /// False if the device is the same as its background.
  virtual bool scatters() const = 0;
  /// Whether the scattered field holds the source's own light too. Otherwise that has to be added.
  virtual bool includes_source() const = 0;
  virtual const Footprint& footprint() const = 0;
  /// From a height to the nearest at which waves start. By default they start throughout the footprint.
  virtual double distance(double y) const { return distance_from(footprint().box.y, y); }

  /// For waves that travel, or nearly do. Their kx may be complex.
  virtual std::unique_ptr<Waves> far_waves(const WaveRule& rule) const = 0;
  /// For evanescent waves, which come from the range `x` alone.
  virtual std::unique_ptr<Waves> near_waves(const WaveRule& rule, Interval x) const = 0;
  /// The total field within Footprint::inside: a row of `x`, which is evenly spaced, for each height. By
  /// default each point is measured.
  virtual std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const;
  /// The total field as an objective would measure it. Each point costs as much as a pass over the device.
  virtual std::vector<Fields> measured_at(std::span<const Point> points) const = 0;
  /// Which of these points are better measured so than summed from plane waves.
  virtual std::vector<bool> better_measured(std::span<const Point> points) const = 0;

  /// The largest |kx| at which Outgoing::emitted counts, where waves travel up to `travelling`. By default it
  /// is not used.
  virtual double emission_limit(double /*travelling*/) const { return 0; }
  /// For |kx| up to `limit`. This case must outlive it.
  virtual Radiator radiator(double limit) const = 0;
  /// A guided mode's amplitude at the device's end: the scattered field's share, and the rest.
  virtual std::array<Complex, 2> mode_amplitude(const ModeAmplitude& mode) const = 0;
  /// All that a dipole emits with the device in place, given what it emits without.
  virtual double dipole_power(double bare) const = 0;
  virtual double absorbed(const PowerFlows& flows) const = 0;
};

/// Adds the source's light in the bare background. A point may lie on a dipole.
void add_bare_light(const Source& source, std::span<const Point> points, std::span<Fields> out);

}  // namespace colonnade

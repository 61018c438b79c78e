// An objective f(c) is a real function of complex amplitudes c_i, each a measurement of the total field.
// It is maximized. Its derivatives are Wirtinger's, df/dc = (df/d Re c - i df/d Im c) / 2, so that
//     df = 2 Re sum_i (df/dc_i) dc_i,        and |c|^2 has the derivative conj(c).
// Colonnade builds the adjoint source from them. Lengths are in the job's unit.
#pragma once

#include <optional>
#include <vector>

#include "colonnade/measurement.hpp"
#include "colonnade/types.hpp"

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

/// The focus of a perfect lens, which puts all the power on the aperture into a flat spectrum.
struct PerfectFocus {
  PointField field;      ///< The component that it is judged by.
  double intensity = 0;  ///< Its |c|^2 there.
  double width = 0;      ///< Of that lens, from rim to rim.
};

/// A point that an objective of a "3d" job aims at.
struct SpaceFocus {
  SpacePoint at;
  std::optional<SpacePolarization> polarization{};  ///< That which counts, if the job names one.
};

/// The round lens that a device in three dimensions is compared with. It has the aperture's area.
struct PerfectLens {
  Point center;
  double radius = 0;
  double distance = 0;   ///< Of the focus, from the nearer face of the posts.
  double power = 0;      ///< That falls on the aperture.
  double intensity = 0;  ///< At the focus, in the polarization that counts.
};

/// What only a case of a "3d" job can tell.
class SpaceContext {
 public:
  virtual ~SpaceContext() = default;

  /// The unit vector p for which |conj(p[0]) Ex + conj(p[1]) Ey|^2 counts there. By default it is the
  /// source's.
  virtual Jones counted_at(const SpaceFocus& focus) const = 0;
  /// The same order, with the unit vector of this polarization.
  virtual CrossedOrder polarized(CrossedOrder order, SpacePolarization polarization) const = 0;
  virtual PerfectLens perfect_lens(SpacePoint focus) const = 0;
};

/// What an objective may know of the case that it scores. A unit plane wave in vacuum carries a power of 1
/// through a unit of length. A question that has no answer in this case throws an InputError.
class Context {
 public:
  virtual ~Context() = default;

  /// In vacuum.
  virtual double wavelength() const = 0;
  virtual Polarization polarization() const = 0;
  /// The x range of the design regions, or of the shapes in a job without any.
  virtual Interval aperture() const = 0;
  /// Their y range.
  virtual Interval heights() const = 0;
  /// The background's refractive index.
  virtual Complex index(Point at) const = 0;
  /// All the power that the source brings. A plane wave has none that is finite.
  virtual double source_power() const = 0;
  /// The part of it that falls on the aperture.
  virtual double aperture_power() const = 0;
  /// The source's power. For a plane wave, what falls on the device or on one period.
  virtual double incident_power() const = 0;
  /// Whether a share of what leaves counts against DipolePower instead, which depends on the device.
  virtual bool counts_emission() const = 0;
  /// The same for the share in a beam, which otherwise counts against `source_power`.
  virtual bool beam_counts_emission() const = 0;
  /// What a dipole emits in a uniform medium of the material around it.
  virtual double free_dipole_power() const = 0;
  /// The power that leaves between two angles from +y towards +x, in degrees.
  virtual const PowerForm& leaving(Interval angles) const = 0;
  virtual PerfectFocus perfect_focus(Point focus) const = 0;
  /// What turns an integral along a line of the section into one over a surface: 1, or the circle round the
  /// axis on which x lies. It is the mean over a piece of that line that is `step` long.
  virtual double depth(double x, double step) const = 0;
  /// In an axisymmetric job x is the radius. The plane z = 0 then has the components of TM, and
  /// `polarization` says so.
  virtual Geometry geometry() const = 0;
  /// Null unless the job is "3d". There the height is z, in `heights` and as the second number of `index`.
  virtual const SpaceContext* space() const { return nullptr; }
};

struct Score {
  double value = 0;
  std::vector<Complex> derivatives;  ///< df/dc for each measurement.
};

class Objective {
 public:
  virtual ~Objective() = default;

  virtual std::vector<Measurement> measurements(const Context& context) const = 0;
  /// `amplitudes` has one entry for each measurement, in their order.
  virtual Score score(const Context& context, const std::vector<Complex>& amplitudes) const = 0;
  /// The point that a `lens` start aims at.
  virtual std::optional<Point> focus() const { return std::nullopt; }
  /// The same in a "3d" job.
  virtual std::optional<SpaceFocus> space_focus() const { return std::nullopt; }
};

}  // namespace colonnade

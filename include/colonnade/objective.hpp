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
  /// In an axisymmetric job x is the radius. The plane z = 0 then has the components of TM, and
  /// `polarization` says so.
  virtual Geometry geometry() const { return Geometry::Cylindrical; }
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
};

}  // namespace colonnade

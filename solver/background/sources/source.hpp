// Sources: exact solutions of Maxwell's equations in the bare background.
//
// With u = Ez (TE) or Hz (TM), and p = 1 (TE) or the permittivity (TM), the power through a line is
//   P = integral of Im(conj(u) du/dn / p) / k,
// so a plane wave of amplitude 1 in vacuum brings 1 for each unit of width.
#pragma once

#include <functional>
#include <optional>
#include <variant>

#include "core/polarization.hpp"
#include "solver/background/green/green.hpp"
#include "solver/background/sources/space_source.hpp"

namespace colonnade {

/// u = exp(i k.r) in the medium that it comes from. Angles of sources are radians from the normal, and a
/// positive angle travels towards +x, from either side.
struct PlaneWave {
  double angle = 0;
  Side from = Side::Below;
  bool operator==(const PlaneWave&) const = default;
};

/// In the medium that it comes from, continued to the centre, u = exp(-x^2 / waist^2) there.
struct GaussianBeam {
  Point center;
  double waist = 0;
  double angle = 0;
  Side from = Side::Below;
  bool operator==(const GaussianBeam&) const = default;
};

/// A line current. In a uniform medium, TE, Ez = g = (i/4) H0(n k r).
/// In TM, E = (1 + grad grad / (n k)^2) g d, for the unit vector d.
struct Dipole {
  Point at;
  double angle = pi / 2;  ///< TM only: of d, from +y towards +x.
  /// If set, `power()` is what it sends into this guided mode of the bare stack, towards the device.
  std::optional<int> guided_order;
  bool operator==(const Dipole&) const = default;
};

/// A mode of the background, with unit power at x = 0.
struct GuidedMode {
  int order = 0;
  End from = End::Left;
  bool operator==(const GuidedMode&) const = default;
};

/// The incoming u at x = first_x + i step on the line at height y, and zero beyond. Like a beam, it is given
/// in the medium that it comes from.
struct Samples {
  double first_x = 0, step = 0, y = 0;
  std::vector<Complex> values;
  Side from = Side::Below;
  bool operator==(const Samples&) const = default;
};

using SourceSpec = std::variant<PlaneWave, GaussianBeam, Dipole, GuidedMode, Samples, SpaceSource>;

/// The points x = first_x + i step, for i below count, at height y.
struct Line {
  double first_x = 0, step = 0;
  Index count = 0;
  double y = 0;
  double x(Index i) const { return first_x + static_cast<double>(i) * step; }
};

/// A field at some sites, as a function of x, with what one must know to interpolate it.
struct FieldSampler {
  /// Fills in a value for each site. It is safe to call from many threads.
  std::function<void(double x, std::span<Complex> values)> sample;
  double finest = 0;  ///< If not 0, the width of the narrowest feature that could hide between samples.
  double scale = 0;   ///< If not 0, the size of the field, whose largest values may lie elsewhere.
  double noise = 0;   ///< The error of the samples, against that size.
  Interval rough{};   ///< If set, the field has a kink or a jump within this range.
};

/// Every method is safe to call from many threads.
class Source {
 public:
  Source(SourceSpec spec, Medium medium) : spec(std::move(spec)), medium(std::move(medium)) {}
  virtual ~Source() = default;

  const SourceSpec spec;
  const Medium medium;

  /// The background's field: what comes in, and all that the bare stack makes of it.
  /// It will be sampled at about `uses` places within `x`. The source must outlive the sampler.
  virtual FieldSampler sampler(const std::vector<Site>& sites, Interval x, Index uses) const = 0;
  /// That field on a line, at each of these heights in place of the line's own, one row after another.
  virtual std::vector<Fields> rows(Line line, std::span<const double> heights) const;
  std::vector<Fields> along(const Line& line) const { return rows(line, {&line.y, 1}); }
  /// Unlike a line, which leaves out what is infinite, it throws InputError for a point on a dipole.
  Fields at(Point point) const;

  /// The power that it brings. A plane wave brings no finite power.
  virtual std::optional<double> power() const = 0;
  /// The power that falls on the aperture x at height y, before any reflection by the stack.
  virtual double power_on(Interval x, double y) const = 0;

  /// The bare background's own share in a measurement other than a PointField.
  virtual Complex leaving(const Measurement& measurement) const = 0;
};

/// Throws InputError where the medium cannot carry the source.
std::shared_ptr<const Source> make_source(const SourceSpec& spec, const Medium& medium, const Scene& scene);

}  // namespace colonnade

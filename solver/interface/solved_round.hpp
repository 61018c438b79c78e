// A solved case of a round device. The solver gives the field and the far field itself. Powers are whole
// powers.
#pragma once

#include "solver/interface/solved_case.hpp"

namespace colonnade {

/// In wavelengths: how far from the axis the field of a device of this radius can be had. The work grows with
/// that distance, as it does with the device's own radius.
constexpr double furthest_radius(double radius) {
  return 2 * radius + 2e4;
}

/// In the order of Component.
using SpaceFields = std::array<Complex, 6>;

/// What a point dipole of unit moment emits in a uniform medium.
inline double uniform_dipole_power(Complex permittivity) {
  return std::sqrt(permittivity).real() / (6 * pi);
}

/// What leaves at one angle from +y. An incident plane wave and its reflection are left out.
struct ConeLight {
  double per_radian = 0;  ///< On the whole cone.
  Complex in_plane;       ///< The FarField measurement.
};

/// The parts of the power balance that are no integral over angles.
struct RoundPower {
  double incident = 0;
  std::array<double, 2> specular{};  ///< Below and above: a plane wave's own share, and its interference.
  double guided = 0;
  std::optional<double> absorbed;  ///< None in a background that absorbs, since that has no end.
  std::optional<double> purcell;

  /// A mode of the background. If it is bound, `guided` has its power, and integrals must step over it.
  struct Pole {
    Complex effective_index;
    bool bound = false;
  };
  std::vector<Pole> poles;
};

class SolvedRound : public SolvedCase {
 public:
  using SolvedCase::SolvedCase;
  Kind kind() const final { return this; }

  virtual const Footprint& footprint() const = 0;
  /// The total field. Points of one height share most of their cost. Those less than `near_zone` beyond the
  /// footprint's box cost a solve of their own.
  virtual std::vector<SpaceFields> fields_at(std::span<const SpacePoint> points) const = 0;
  /// In wavelengths.
  static constexpr double near_zone = 0.4;
  /// Angles are radians from +y towards +x. Safe to call from many threads.
  virtual std::vector<ConeLight> leaving(std::span<const double> angles) const = 0;
  /// A half-space's index, or 0 if no light leaves through it.
  virtual double open_index(Side side) const = 0;
  virtual RoundPower power() const = 0;
  /// The power that falls on a range of radii at the height y, before any reflection.
  virtual double power_on(Interval radii, double y) const = 0;
  /// Of the azimuthal orders in the field within this radius.
  virtual int highest_order(double radius) const = 0;
};

}  // namespace colonnade

// A solved case of a body of revolution. Its light is no integral over the plane waves of solved_case.hpp,
// and the solver gives the field and the far field itself. Powers are whole powers.
#pragma once

#include <cmath>

#include "solver/interface/solved_case.hpp"

namespace colonnade {

/// In wavelengths: how far from the axis the field of a body of this radius can be had. The work grows with
/// that distance, as it does with the body's own radius.
constexpr double furthest_radius(double radius) {
  return 2 * radius + 2e4;
}

/// In the order of Component.
using SpaceFields = std::array<Complex, 6>;

/// What leaves at one angle from +y. An incident plane wave and its reflection are left out.
struct ConeLight {
  double per_radian = 0;  ///< On the whole cone.
  Complex in_plane;       ///< The FarField measurement.
};

/// The parts of the power balance that are no integral over angles.
struct BodyPower {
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

  /// The total field. Points of one height share most of their cost. Those less than `near_zone` beyond the
  /// footprint's box cost a solve of their own.
  virtual std::vector<SpaceFields> fields_at(std::span<const SpacePoint> points) const = 0;
  /// In wavelengths.
  static constexpr double near_zone = 0.4;
  /// Angles are radians from +y towards +x. Safe to call from many threads.
  virtual std::vector<ConeLight> leaving(std::span<const double> angles) const = 0;
  /// A half-space's index, or 0 if no light leaves through it.
  virtual double open_index(Side side) const = 0;
  virtual BodyPower power() const = 0;
  /// The power that falls on a range of radii at the height y, before any reflection.
  virtual double power_on(Interval radii, double y) const = 0;
  /// Of the azimuthal orders in the field within this radius.
  virtual int highest_order(double radius) const = 0;

  bool scatters() const final { return false; }
  bool includes_source() const final { return true; }
  double distance(double /*y*/) const final { return HUGE_VAL; }
  std::unique_ptr<Waves> far_waves(const WaveRule& /*rule*/) const final { return nullptr; }
  std::unique_ptr<Waves> near_waves(const WaveRule& /*rule*/, Interval /*x*/) const final { return nullptr; }
  /// These give the plane z = 0, which has the components of TM.
  std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const final;
  std::vector<Fields> measured_at(std::span<const Point> points) const final;
  std::vector<bool> better_measured(std::span<const Point> points) const final;
  double emission_limit(double travelling) const final { return travelling; }
  Radiator radiator(double limit) const final;
  /// Guided light leaves in all directions, and by neither end.
  std::array<Complex, 2> mode_amplitude(const ModeAmplitude& /*mode*/) const final { return {}; }
  double dipole_power(double /*bare*/) const final { return power().incident; }
  double absorbed(const PowerFlows& flows) const final;
};

/// Null unless the case is axisymmetric.
inline const SolvedRound* as_body(const SolvedCase& solved) {
  return dynamic_cast<const SolvedRound*>(&solved);
}

}  // namespace colonnade

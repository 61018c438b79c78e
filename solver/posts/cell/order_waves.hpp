// How the orders of a cell meet its posts. An order is a pair of waves of waves/waves.hpp with
// psi = exp(i K . r). With u along K and v = z^ x u, their fields are
//     TE:  E = -i f v psi,        TM:  E = (i p u + e z^) psi.
// Let L be the bare stack's operator at the order's kappa, in the basis. The posts add the profile L^-1 load,
// where the load is their current tested by each function of the basis times exp(-i K . r), over the area.
// Its value on an outer face is the current tested by one wave alone: L^-1 of a sheet on that face.
#pragma once

#include "solver/posts/cell/bloch_lattice.hpp"
#include "solver/posts/waves/light_waves.hpp"

namespace colonnade::posts {

/// exp(i K . r) is the sum over m of this times J_m exp(i m phi) round a centre. The conjugates test a
/// current.
Vector order_factors(const BlochOrder& order, Point centre, int orders);

/// The TE and the TM wave of a unit sheet on an outer face.
struct Sheet {
  Side side;
  double kappa;
};
Waves sheet_waves(const CrossSection& bare, std::span<const Sheet> sheets);

/// One list after the other.
Waves joined(const Waves& first, const Waves& second);

/// Finds the whole profiles of any number of orders, from the currents tested by some hundred waves.
class OrderProfiles {
 public:
  /// For posts within these heights and this radius. The cross-section must outlive it.
  OrderProfiles(const CrossSection& bare, Interval heights, double radius, std::vector<BlochOrder> orders,
                double tolerance);

  const std::vector<BlochOrder> orders;
  const Waves& waves() const { return waves_; }
  /// The TE and the TM wave of each order in turn. `leaving` has a row for each post, in which each order m
  /// up to +-highest ends with `waves()`.
  Waves of(const Matrix& leaving, std::span<const Post> posts, int highest, double area) const;

 private:
  /// An order that nearly meets a mode of the stack. L^-1 magnifies the error of the light waves there, so
  /// the mode's own profile tests the current too.
  struct Resonance {
    Index order;
    int mode;
  };

  const CrossSection& bare_;
  LightWaves light_;
  std::vector<Resonance> resonances_;
  Waves waves_;
  Matrix tangential_sheets_, axial_sheets_;  ///< The loads of a unit at each of the light waves' heights.
};

}  // namespace colonnade::posts

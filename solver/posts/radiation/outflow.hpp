// The power that fans carry away. A plane wave of the scalar u brings |u|^2 kz / (k p) through a level unit
// of area, with p = 1 in TE and the permittivity in TM. By Parseval, a fan's power is the integral of that
// over the plane of wavenumbers. A bound mode u, with the norm of solver/background/green/modes.hpp, carries
//     n_eff / (8 pi k) times the integral over the azimuth of |the currents tested by u|^2.
// The light of two fans interferes, so these are formed for a pair, with one factor from each.
#pragma once

#include "solver/background/green/modes.hpp"
#include "solver/posts/light/sheets.hpp"

namespace colonnade::posts {

class Outflow {
 public:
  /// All sources but a beam's centre lie within these heights. `width` is the device's. The stack must
  /// outlive it.
  Outflow(const BareStack& stack, Interval heights, double width);

  /// The largest kappa that takes any power away.
  double last_kappa() const;

  struct Powers {
    std::array<double, 2> leaving{};  ///< Below and above.
    double guided = 0;
  };
  /// Of two fans of currents.
  Powers of_currents(const Sheets& a, const Sheets& b, const Poll& poll) const;
  /// Of light that arrives through a half-space, and any fan. A plane wave with itself gives a unit of
  /// area's.
  Powers of_arriving(const Fan& arriving, const Fan& other, const Poll& poll) const;

 private:
  struct BoundMode {
    int family;
    Mode mode;
    double gap;  ///< The kappas within this of it count as its own, and not as light that leaves.
  };
  std::array<double, 2> leaving(const RingRule& rule, const Fan& a, const Fan& b, const Poll& poll) const;

  const BareStack& stack_;
  Interval heights_;  ///< A little beyond the sources and the faces.
  std::vector<BoundMode> modes_;
};

/// Adds a fan's far field, as ArrayLight::leaving has it. The sources lie as for Outflow.
void add_far_field(const Fan& fan, Interval heights, std::span<const SpaceDirection> directions,
                   std::span<Jones> out);

}  // namespace colonnade::posts

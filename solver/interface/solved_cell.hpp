// A solved case of a periodic structure. All its light leaves in diffraction orders, so the integral over
// plane waves of solved_case.hpp is empty, and the solver gives the field itself everywhere.
#pragma once

#include "solver/interface/order.hpp"
#include "solver/interface/solved_case.hpp"

namespace colonnade {

/// What becomes of the light that falls on one period.
struct CellPower {
  double incident = 0;
  double absorption = 0;  ///< As a share of it, from the field in the materials and not from the orders.
};

class SolvedCell : public SolvedCase {
 public:
  using SolvedCase::SolvedCase;

  /// Those that travel: first below and then above, by rising number.
  virtual const std::vector<Order>& orders() const = 0;
  virtual CellPower power() const = 0;

  bool scatters() const final { return false; }
  bool includes_source() const final { return true; }
  double distance(double y) const final;
  std::unique_ptr<Waves> far_waves(const WaveRule& rule) const final;
  std::unique_ptr<Waves> near_waves(const WaveRule& rule, Interval x) const final;
  std::vector<Fields> measured_at(std::span<const Point> points) const final;
  std::vector<bool> better_measured(std::span<const Point> points) const final;
  double emission_limit(double travelling) const final { return travelling; }
  Radiator radiator(double limit) const final;
  /// The structure has no end for a mode to leave by, and no dipole.
  std::array<Complex, 2> mode_amplitude(const ModeAmplitude& /*mode*/) const final { return {}; }
  double dipole_power(double bare) const final { return bare; }
  double absorbed(const PowerFlows& flows) const final { return flows.incident * power().absorption; }
};

/// Null unless the case is periodic.
inline const SolvedCell* as_cell(const SolvedCase& solved) {
  return dynamic_cast<const SolvedCell*>(&solved);
}

}  // namespace colonnade

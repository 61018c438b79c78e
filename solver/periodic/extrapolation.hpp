// In TM a staircase errs in proportion to its steps, because the field is singular at each of their corners.
// So a cell is solved with two staircases, one with steps twice as large, and every quantity that is linear
// in the field is taken as 2 fine - coarse. That leaves an error of second order, as in TE.
#pragma once

#include "solver/interface/solved_cell.hpp"

namespace colonnade::periodic {

inline constexpr double fine_weight = 2, coarse_weight = -1;

/// The two cells must outlive it.
class ExtrapolatedCell final : public SolvedCell {
 public:
  ExtrapolatedCell(const Setting& setting, const Light& light, const SolvedCell& fine,
                   const SolvedCell& coarse);

  const std::vector<Order>& orders() const override { return orders_; }
  CellPower power() const override;
  const Footprint& footprint() const override { return fine_.footprint(); }
  std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const override;

 private:
  const SolvedCell &fine_, &coarse_;
  std::vector<Order> orders_;
};

}  // namespace colonnade::periodic

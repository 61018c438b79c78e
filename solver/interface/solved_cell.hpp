// A solved case of a cylindrical device that repeats along x. All its light leaves in diffraction orders.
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
  SolvedCell(const Setting& setting, const Light& light, const Edges& edges);
  Kind kind() const final { return this; }

  const Source& source;

  /// Those that travel: first below and then above, by rising number.
  virtual const std::vector<Order>& orders() const = 0;
  virtual CellPower power() const = 0;
  virtual const Footprint& footprint() const = 0;
  /// The total field anywhere: a row of `x`, which is evenly spaced, for each height.
  virtual std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const = 0;
};

}  // namespace colonnade

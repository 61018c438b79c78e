// A solved case of a cylindrical device that repeats along x. All its light leaves in diffraction orders.
#pragma once

#include "solver/interface/solved_case.hpp"

namespace colonnade {

/// A plane wave that leaves.
struct Order {
  Side side = Side::Above;
  int number = 0;         ///< Its kx is the source's and so many times 2 pi / period.
  double angle = 0;       ///< Radians from the normal. A positive one leans towards +x, on either side.
  double efficiency = 0;  ///< Its share of the incident power.
  Complex amplitude;      ///< Its Ez or Hz is this times exp(i k.r).
};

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

// A solved cell as the monitors see it: the slabs' field from each segment's modes, and the field beyond them
// from the orders.
#pragma once

#include <mutex>

#include "solver/interface/solved_cell.hpp"
#include "solver/periodic/bloch_field.hpp"
#include "solver/periodic/cell_plan.hpp"

namespace colonnade::periodic {

/// All that it is given must outlive it.
class CellSolution final : public SolvedCell {
 public:
  CellSolution(const Setting& setting, std::size_t light, const Edges& edges, const CellPlan& plan,
               const CrossSections& sections, const BlochField& field);

  const std::vector<Order>& orders() const override { return orders_; }
  CellPower power() const override;
  const Footprint& footprint() const override { return footprint_; }
  std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const override;

 private:
  /// The c of these orders on both sides.
  std::vector<std::array<Complex, 2>> outgoing(OrderRange orders) const;
  /// Those of all orders that reach the faces themselves, found when they are first asked for.
  const std::array<Complex, 2>& outgoing(int order) const;
  /// A row of the field in a half-space. Its lengths are in the job's unit.
  void fill_outer_row(Side side, std::span<const double> x, double height, Fields* row) const;

  const CellPlan& plan_;
  const Diffraction& light_;
  const CrossSections& sections_;
  const BlochField& field_;
  double densest_ = 1;  ///< The highest index.
  Footprint footprint_;
  std::vector<Order> orders_;
  OrderRange all_;
  mutable std::once_flag found_all_;
  mutable std::vector<std::array<Complex, 2>> all_outgoing_;
};

}  // namespace colonnade::periodic

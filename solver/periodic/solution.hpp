// A solved cell as the monitors see it: the slabs' field from each segment's modes, and the field beyond them
// from the orders.
#pragma once

#include <mutex>

#include "solver/interface/solved_cell.hpp"
#include "solver/periodic/bloch_field.hpp"

namespace colonnade::periodic {

/// All that it is given must outlive it.
class CellSolution final : public SolvedCell {
 public:
  /// `fields` has one for each model.
  CellSolution(const Setting& setting, std::size_t light, const Edges& edges,
               std::span<const BlochField> fields);

  const std::vector<Order>& orders() const override { return orders_; }
  CellPower power() const override;
  const Footprint& footprint() const override { return footprint_; }
  std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const override;

 private:
  /// A row of the field in a half-space. Its lengths are in the job's unit.
  void fill_outer_row(Side side, std::span<const double> x, double height, Fields* row) const;

  std::span<const BlochField> fields_;
  const Diffraction& light_;
  Footprint footprint_;
  std::vector<Order> orders_;
  /// The orders that reach the faces themselves. Their c are found when they are first asked for.
  OrderRange all_;
  mutable std::once_flag found_all_;
  mutable std::vector<std::array<Complex, 2>> all_outgoing_;
};

}  // namespace colonnade::periodic

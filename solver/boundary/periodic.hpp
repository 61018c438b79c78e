// Shapes that repeat along x. The background's G is then a sum over diffraction orders. Its singular terms
// are screened, so that a few copies of them suffice, and what remains of each order falls as 1 / kx^3.
#pragma once

#include "solver/background/green/stack.hpp"
#include "solver/boundary/fields.hpp"
#include "solver/interface/solved_cell.hpp"

namespace colonnade::boundary {

/// What echo.hpp is without a period, for one plane wave. The mesh must outlive it.
class OrderSum {
 public:
  OrderSum(const Mesh& mesh, double period, const PlaneWave& wave);

  void add_rows(std::span<const Target> targets, Matrix& matrix, const std::function<void()>& poll) const;
  /// Each order's coefficient at a height. The singular terms are left in only if it is to be `whole`.
  std::vector<Wave> coefficients(const Vector& unknowns, double y, bool whole) const;

  Repetition repetition;
  int first_order = 0;
  std::vector<StackSpectrum> orders;

 private:
  /// Calls visit(order's place, site, what its u adds, what its q adds).
  template <class Visit>
  void for_terms(double y, int layer, bool whole, const Visit& visit) const;

  const Mesh& mesh_;
  const Medium& medium_;
};

class PeriodicSolution final : public SolvedCell {
 public:
  /// All arguments but the last must outlive this.
  PeriodicSolution(const Setting& setting, const Light& light, const Edges& edges, const Mesh& mesh,
                   const OrderSum& sum, Vector unknowns);

  /// What an objective sees.
  Complex amplitude(const Measurement& measurement) const;

  const std::vector<Order>& orders() const override { return orders_; }
  CellPower power() const override;
  const Footprint& footprint() const override { return footprint_; }
  std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const override;

 private:
  const Mesh& mesh_;
  const OrderSum& sum_;
  Vector unknowns_;
  Footprint footprint_;
  double middle_;  ///< Of the shapes.
  double incident_;
  std::vector<Order> orders_;
};

}  // namespace colonnade::boundary

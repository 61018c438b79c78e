// Solves a periodic setting's designs. A cell is small, so each process of a team solves all of it.
#pragma once

#include <deque>

#include "solver/periodic/bloch_field.hpp"
#include "solver/periodic/cell_plan.hpp"

namespace colonnade::periodic {

class CellDiscretization final : public Discretization {
 public:
  CellDiscretization(Setting setting, double level);

  void solve(const Task& task, std::int64_t& hint) override;
  Timings timings() const override { return {0, {laying_, factoring_, solving_}}; }

 private:
  /// The setting with one staircase, and its weight in every result.
  struct Model {
    Model(CellPlan given, Store* store, double weight)
        : plan(std::move(given)), sections(plan.basis, store), weight(weight) {}

    CellPlan plan;
    CrossSections sections;
    double weight;
  };
  /// A design in one model.
  struct Factored {
    const Model& model;
    const Cell& cell;
    Ring ring;
  };

  void solve_light(const Task& task, std::size_t light, std::span<const Factored> designs) const;
  /// Raises the answer's error to its residual, and throws RunError if that is too large.
  BlochField field_of(const Factored& design, const Ring::Closure& closure, Load load, Answer& answer) const;
  void visit(const Task& task, std::size_t light, std::span<const BlochField> fields) const;

  Setting setting_;
  std::deque<Model> models_;  ///< One, or the fine and the coarse one of extrapolation.hpp.
  Stage laying_{"modes and segments"}, factoring_{"factor"}, solving_{"solve and measure"};
};

}  // namespace colonnade::periodic

// Solves a periodic setting's designs. A cell is small, so each process of a team solves all of it.
#pragma once

#include <deque>

#include "solver/periodic/bloch_field.hpp"

namespace colonnade::periodic {

class CellDiscretization final : public Discretization {
 public:
  CellDiscretization(Setting setting, double level);

  void solve(const Task& task, std::int64_t& hint) override;
  Timings timings() const override { return {0, {laying_, factoring_, solving_}}; }

 private:
  /// A design in one model.
  struct Factored {
    Cell cell;
    walls::DenseElimination factors{};
  };

  void solve_light(const Task& task, std::size_t light, std::span<const Factored> designs) const;
  /// Raises the answer's error to its residual, and throws RunError if that is too large.
  BlochField field_of(const Factored& design, const walls::DenseElimination::Closure& closure, Load load,
                      Answer& answer) const;

  Setting setting_;
  std::deque<CellModel> models_;  ///< One, or a fine and a coarse one.
  Stage laying_{"modes and segments"}, factoring_{"factor"}, solving_{"solve and measure"};
};

}  // namespace colonnade::periodic

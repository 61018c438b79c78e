// An engine that follows a design's free numbers. They may be anything in the job, and change what a solver
// keeps between designs. So each set of values gets its own engine, and each derivative is a central
// difference of two more, with the same values. That asks nothing of a solver.
#pragma once

#include "design/design_space.hpp"
#include "design/engine.hpp"

namespace colonnade {

class Evaluator {
 public:
  /// As for an Engine.
  Evaluator(const Problem& problem, Fidelity fidelity, std::function<void()> poll = {}, double damping = 0);

  /// The gradient is by the values alone.
  Evaluation evaluate(const Design& design, Request request = {});
  /// The derivative of `steering` by each free number. `widths` are those of free_widths.
  std::vector<double> free_gradient(const Design& design, const Steering& steering,
                                    std::span<const double> widths);
  /// For each free number: about the change that would spoil the design, and at most its range.
  std::vector<double> free_widths(const Design& design);

  /// Only the first engine counts as set-up.
  Timings timings() const;
  /// See Engine::hints. There are none where numbers are free, since no engine then lasts.
  std::vector<std::int64_t> hints() const;
  void set_hints(const std::vector<std::int64_t>& hints);

 private:
  void move_to(const std::vector<double>& numbers);
  Evaluation shifted(const Design& design, std::size_t number, double value, const Steering* steering);

  const Problem& problem_;
  Fidelity fidelity_;
  std::function<void()> poll_;
  double damping_;
  std::unique_ptr<const Problem> current_;  ///< With the numbers of the engine.
  std::unique_ptr<Engine> engine_;
  Timings retired_;
};

/// Of a free number's width: the step of its differences. Their error is the square of this, and the
/// objective changes by far more than a solver's noise.
inline constexpr double free_step_share = 0.01;

}  // namespace colonnade

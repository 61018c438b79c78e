// The design loop, one iteration at a time. Its whole state goes into bytes, and a loop that is restored
// from them goes on bit for bit as if it had never stopped.
//
//     Optimization loop(problem, read_optimizer(options), hooks);
//     while (!loop.stopped_by()) { loop.step(); keep(loop.save()); }
//     Conclusion conclusion = loop.conclude();
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "design/design_space.hpp"
#include "design/optimizers/settings.hpp"
#include "design/verification.hpp"

namespace colonnade {

struct StepReport {
  double objective = 0, resolution = 0;
  bool improved = false;  ///< The best design has changed.
  std::vector<std::string> notes, warnings;
};

struct Conclusion {
  DesignValues values;          ///< The best design, as it is written.
  std::vector<double> numbers;  ///< Its free numbers.
  Evaluation optimized;         ///< Of that design, at the last fidelity used, without damping.
  std::optional<Verification> verified;
  /// Of the job's own start, at the same fidelity. None for a run that an earlier Colonnade began.
  std::optional<double> start_objective;
};

class Optimization {
 public:
  /// Solves nothing yet. The problem must outlive the loop.
  Optimization(const Problem& problem, OptimizerSettings settings, SolveHooks hooks = {});
  ~Optimization();

  /// The rule that has ended the loop: "iterations", "max_seconds", "patience" or "converged".
  std::optional<std::string> stopped_by() const;
  /// One evaluation of objective and gradient, and the move that follows. If it throws, the loop must be
  /// restored before it goes on.
  StepReport step();
  /// Solves the best design again, and verifies it. The last visitor sees the most accurate solve.
  /// It is made for the design's free numbers. The start and the best design of each earlier phase are
  /// solved in the same way, and the best of them all is taken.
  Conclusion conclude(const std::function<CaseVisitor(std::span<const double>)>& visitor = {},
                      const FigureChanges& figures = {});

  std::string save() const;
  /// Throws InputError for bytes that are damaged, or that belong to another problem.
  void restore(std::string_view bytes);
  /// A new total. It also lifts the other stopping rules' verdicts so far.
  void set_iterations(int total);

  int iterations() const;
  const std::vector<double>& history() const;
  const std::vector<double>& history_resolution() const;
  /// The best design so far, judged at the last fidelity used and as it is written: the nearest to keeping
  /// the constraints, and then the highest. Before the first step it is the start, which is made now if need
  /// be, and is part of the state from then on.
  DesignValues best_values();
  const std::vector<double>& best_numbers() const;
  /// Its objective, before any rounding.
  std::optional<double> best_objective() const;
  /// Of this process's iterations, summed over the fidelities.
  Timings timings() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace colonnade

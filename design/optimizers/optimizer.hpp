// An optimizer is told each evaluation, and answers with the variables to evaluate next. It maximizes.
// It also says when the topology may change, and saves all that it has learnt. kinds.hpp lists them.
#pragma once

#include "design/design_space.hpp"
#include "design/optimizers/settings.hpp"
#include "design/optimizers/vectors.hpp"

namespace colonnade {

/// A design that has been evaluated.
struct Iterate {
  Values variables;
  double value = 0;
  Values gradient;
  double progress = 0;    ///< From 0 at the run's first iteration, to 1 at its last.
  double step_share = 1;  ///< Of its default step: less while a good start is polished. It is not saved.
  void exchange(Archive& archive) { archive(variables, value, gradient, progress); }
};

class Optimizer {
 public:
  virtual ~Optimizer() = default;

  /// Allowed variables, or nothing if it can gain no more.
  virtual std::optional<Values> next(const DesignSpace& space, const Iterate& iterate) = 0;

  /// Lets its defaults follow the run's length. Without this call they follow the job's `iterations`.
  virtual void plan(int /*total*/) {}
  /// At its peak, beyond a few vectors.
  virtual double extra_bytes_per_variable() const { return 0; }

  /// The relative residual that its solves may have while the gradient is large.
  virtual double loosest_tolerance() const = 0;
  /// Whether the topology may change after the coming evaluation, which is the run's `iteration` from 0.
  virtual bool welcomes_reshape(int iteration) const = 0;
  /// The value that the changed design must reach to be kept, or nothing if a change is unwelcome after all.
  /// `value` is the coming evaluation's, `best` the highest at this fidelity, and `remaining` counts
  /// iterations.
  virtual std::optional<double> reshape_bar(double value, double best, int remaining) const = 0;
  /// Takes the place of `next` when the topology has changed. `iterate` is from before the change.
  virtual Values next_reshaped(const DesignSpace& space, const Iterate& iterate,
                               const Reshaped& reshaped) = 0;
  /// The objective is about to change a little, with the fidelity or the steering. It may name other
  /// `variables` to go on from.
  virtual void objective_changes(Values& /*variables*/) {}

  /// Saves or restores all that it has learnt. The design has `count` variables.
  virtual void exchange(Archive& archive, std::size_t count) = 0;
};

}  // namespace colonnade

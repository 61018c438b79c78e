// Optimizers that move by v <- project(v + step * direction), with a step that falls during the run.
#pragma once

#include "design/optimizers/optimizer.hpp"

namespace colonnade {

/// The keys `step` and `final_step`, where they are given.
struct StepOptions {
  explicit StepOptions(const Options& options);
  std::optional<double> first, last;
};

class SteppingOptimizer : public Optimizer {
 public:
  /// `default_step` is the first step's length where the job gives none.
  SteppingOptimizer(const StepOptions& options, double default_step)
      : options_(options), default_step_(default_step) {}

  std::optional<Values> next(const DesignSpace& space, const Iterate& iterate) final;
  /// Only the gradient's direction is used, and the momentum averages its noise.
  double loosest_tolerance() const final { return 1e-2; }
  bool welcomes_reshape(int iteration) const final {
    return iteration % reshape_period == reshape_period - 1;
  }
  std::optional<double> reshape_bar(double value, double best, int remaining) const final;
  Values next_reshaped(const DesignSpace& space, const Iterate& iterate, const Reshaped& reshaped) final;

 private:
  /// Iterations between changes of topology: time for new features to grow or to vanish.
  static constexpr int reshape_period = 5;

  /// Of about unit size for each variable.
  virtual Values direction(const Values& gradient) = 0;
  virtual void carry_over(const Reshaped& /*reshaped*/) {}
  /// A factor on the default step.
  virtual double step_factor() const { return 1; }

  StepOptions options_;
  double default_step_;
};

}  // namespace colonnade

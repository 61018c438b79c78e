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
  SteppingOptimizer(const StepOptions& options, double default_step);

  std::optional<std::vector<double>> next(const DesignSpace& space, const Iterate& iterate) final;
  double loosest_tolerance() const final;
  bool welcomes_reshape(int iteration) const final;
  std::optional<double> reshape_bar(double value, double best, int remaining) const final;
  std::vector<double> next_reshaped(const DesignSpace& space, const Iterate& iterate,
                                    const Reshaped& reshaped) final;

 private:
  /// Of about unit size for each variable.
  virtual std::vector<double> direction(const std::vector<double>& gradient) = 0;
  virtual void carry_over(const Reshaped& /*reshaped*/) {}
  /// A factor on the default step.
  virtual double boldness() const { return 1; }

  StepOptions options_;
  double default_step_;
};

}  // namespace colonnade

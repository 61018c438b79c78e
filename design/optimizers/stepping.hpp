// Optimizers that move by v <- project(v + step * direction), with a step that falls during the run.
#pragma once

#include <algorithm>
#include <cmath>

#include "design/optimizers/optimizer.hpp"

namespace colonnade {

/// The keys `step` and `final_step`, where they are given.
struct StepOptions {
  explicit StepOptions(const Options& options) {
    if (options.has("step")) first = options.positive("step");
    if (options.has("final_step")) last = options.positive("final_step");
  }
  std::optional<double> first, last;
};

class SteppingOptimizer : public Optimizer {
 public:
  /// `default_step` is the first step's length where the job gives none.
  SteppingOptimizer(const StepOptions& options, double default_step)
      : options_(options), default_step_(default_step) {}

  std::optional<Values> next(const DesignSpace& space, const Iterate& iterate) final {
    const double first = options_.first.value_or(iterate.step_share * step_factor() * default_step_);
    const double step = std::lerp(first, options_.last.value_or(final_step_ratio * first),
                                  iterate.progress * iterate.progress);
    const Values gradient = allowed_gradient(space, iterate, probe_share * default_step_);
    return space.project(plus_scaled(iterate.variables, step, direction(gradient)));
  }

  /// Only the gradient's direction is used, and the momentum averages its noise.
  double loosest_tolerance() const final { return 1e-2; }
  bool welcomes_reshape(int iteration) const final {
    return iteration % reshape_period == reshape_period - 1;
  }
  std::optional<double> reshape_bar(double value, double best, int remaining) const final {
    const double bar = best - std::min(largest_loss, recovery_rate * remaining) * std::abs(best);
    return value < bar ? std::nullopt : std::optional(bar);
  }

  Values next_reshaped(const DesignSpace& space, const Iterate& iterate, const Reshaped& reshaped) final {
    carry_over(reshaped);
    return next(space,
                {reshaped.variables, iterate.value, carried(iterate.gradient, reshaped, 0), iterate.progress})
        .value();
  }

 private:
  /// The last step over the first, by default. Long steps find better designs, and short ones settle them.
  static constexpr double final_step_ratio = 0.05;

  /// The shares of the objective that a run can win back in each iteration, and in all. A lens that is shaken
  /// so much by its changes of topology ends higher than one that is never shaken.
  static constexpr double recovery_rate = 0.0015;
  static constexpr double largest_loss = 0.1;

  /// The move that shows which rules hold the design, as a share of the default step.
  static constexpr double probe_share = 0.01;

  /// The gradient without what the rules would undo, from a move of this typical length. Edges that a least
  /// feature holds together share their mean. If each were scaled by its own, they could move downhill.
  static Values allowed_gradient(const DesignSpace& space, const Iterate& iterate, double length) {
    Values gradient = iterate.gradient, pressed = iterate.variables;
    const double typical = root_mean_square(gradient);
    if (typical == 0) return gradient;
    for (std::size_t i = 0; i < pressed.size(); ++i) pressed[i] += length * (gradient[i] / typical);
    const Values allowed = space.project(pressed);
    for (std::size_t i = 0; i < pressed.size(); ++i)
      gradient[i] += (allowed[i] - pressed[i]) / length * typical;
    return gradient;
  }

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

/// Adam's running means of the gradient g and of its square,
///     m <- beta1 m + (1 - beta1) g,        s <- beta2 s + (1 - beta2) g^2.
struct AdamMoments {
  void add(const Values& gradient, double beta1, double beta2) {
    momentum.resize(gradient.size());
    squares.resize(gradient.size());
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      momentum[i] = beta1 * momentum[i] + (1 - beta1) * gradient[i];
      squares[i] = beta2 * squares[i] + (1 - beta2) * gradient[i] * gradient[i];
    }
    momentum_weight = beta1 * momentum_weight + (1 - beta1);
    squares_weight = beta2 * squares_weight + (1 - beta2);
  }

  /// m and sqrt(s) of one variable, each corrected for its start at zero.
  double mean(std::size_t i) const { return momentum[i] / momentum_weight; }
  double size(std::size_t i) const { return std::sqrt(squares[i] / squares_weight); }

  Values momentum, squares;
  double momentum_weight = 0, squares_weight = 0;  ///< 1 - beta^steps.
};

}  // namespace colonnade

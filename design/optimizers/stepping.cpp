#include "design/optimizers/stepping.hpp"

#include <algorithm>

namespace colonnade {
namespace {

/// The last step over the first, by default. Long steps find better designs, and short ones settle them.
constexpr double final_step_ratio = 0.05;

/// The shares of the objective that a run can win back in each iteration, and in all. A lens that is shaken
/// so much by its changes of topology ends higher than one that is never shaken.
constexpr double recovery_rate = 0.0015;
constexpr double largest_loss = 0.1;

/// The move that shows which rules hold the design, as a share of the default step.
constexpr double probe_share = 0.01;

/// The gradient without what the rules would undo, from a move of this typical length. Edges that a least
/// feature holds together share their mean. If each were scaled by its own, they could move downhill.
Values allowed_gradient(const DesignSpace& space, const Iterate& iterate, double length) {
  Values gradient = iterate.gradient, pressed = iterate.variables;
  const double typical = root_mean_square(gradient);
  if (typical == 0) return gradient;
  for (std::size_t i = 0; i < pressed.size(); ++i) pressed[i] += length * (gradient[i] / typical);
  const Values allowed = space.project(pressed);
  for (std::size_t i = 0; i < pressed.size(); ++i)
    gradient[i] += (allowed[i] - pressed[i]) / length * typical;
  return gradient;
}

}  // namespace

StepOptions::StepOptions(const Options& options) {
  if (options.has("step")) first = options.positive("step");
  if (options.has("final_step")) last = options.positive("final_step");
}

std::optional<Values> SteppingOptimizer::next(const DesignSpace& space, const Iterate& iterate) {
  const double first = options_.first.value_or(iterate.step_share * step_factor() * default_step_);
  const double step =
      std::lerp(first, options_.last.value_or(final_step_ratio * first), iterate.progress * iterate.progress);
  const Values gradient = allowed_gradient(space, iterate, probe_share * default_step_);
  return space.project(plus_scaled(iterate.variables, step, direction(gradient)));
}

std::optional<double> SteppingOptimizer::reshape_bar(double value, double best, int remaining) const {
  const double bar = best - std::min(largest_loss, recovery_rate * remaining) * std::abs(best);
  return value < bar ? std::nullopt : std::optional(bar);
}

Values SteppingOptimizer::next_reshaped(const DesignSpace& space, const Iterate& iterate,
                                        const Reshaped& reshaped) {
  carry_over(reshaped);
  return next(space,
              {reshaped.variables, iterate.value, carried(iterate.gradient, reshaped, 0), iterate.progress})
      .value();
}

}  // namespace colonnade

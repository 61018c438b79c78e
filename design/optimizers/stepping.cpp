#include "design/optimizers/stepping.hpp"

#include <algorithm>

namespace colonnade {
namespace {

/// The last step over the first, by default. Long steps find better designs, and short ones settle them.
constexpr double final_step_ratio = 0.05;

/// Only the gradient's direction is used, and the momentum averages its noise.
constexpr double stepping_tolerance = 1e-2;

/// Iterations between changes of topology: time for new features to grow or to vanish.
constexpr int stepping_reshape_period = 5;

/// Shares of the objective: won back in each iteration, and in all. A lens that is shaken so much by its
/// changes of topology ends higher than one that is never shaken.
constexpr double recovery_rate = 0.0015;
constexpr double largest_loss = 0.1;

/// Of the default step.
constexpr double stepping_pressure = 0.01;

/// The gradient without what the rules would undo, from a move of this typical length. Edges that a least
/// feature holds together share their mean. If each were scaled by its own, they could move downhill.
std::vector<double> allowed_gradient(const DesignSpace& space, const Iterate& iterate, double length) {
  std::vector<double> gradient = iterate.gradient, pressed = iterate.variables;
  const double typical = root_mean_square(gradient);
  if (typical == 0) return gradient;
  for (std::size_t i = 0; i < pressed.size(); ++i) pressed[i] += length * (gradient[i] / typical);
  const std::vector<double> allowed = space.project(pressed);
  for (std::size_t i = 0; i < pressed.size(); ++i)
    gradient[i] += (allowed[i] - pressed[i]) / length * typical;
  return gradient;
}

}  // namespace

double root_mean_square(std::span<const double> values) {
  double largest = 0, sum = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  if (largest == 0) return 0;
  for (const double value : values) sum += (value / largest) * (value / largest);
  return largest * std::sqrt(sum / static_cast<double>(values.size()));
}

StepOptions::StepOptions(const Options& options) {
  if (options.has("step")) first = options.positive("step");
  if (options.has("final_step")) last = options.positive("final_step");
}

SteppingOptimizer::SteppingOptimizer(const StepOptions& options, double default_step)
    : options_(options), default_step_(default_step) {}

std::optional<std::vector<double>> SteppingOptimizer::next(const DesignSpace& space, const Iterate& iterate) {
  const double first = options_.first.value_or(iterate.step_share * boldness() * default_step_);
  const double step =
      std::lerp(first, options_.last.value_or(final_step_ratio * first), iterate.progress * iterate.progress);
  std::vector<double> moved = direction(allowed_gradient(space, iterate, stepping_pressure * default_step_));
  for (std::size_t i = 0; i < moved.size(); ++i) moved[i] = iterate.variables[i] + step * moved[i];
  return space.project(moved);
}

double SteppingOptimizer::loosest_tolerance() const {
  return stepping_tolerance;
}

std::optional<double> SteppingOptimizer::reshape_bar(double value, double best, int remaining) const {
  const double bar = best - std::min(largest_loss, recovery_rate * remaining) * std::abs(best);
  return value < bar ? std::nullopt : std::optional(bar);
}

bool SteppingOptimizer::welcomes_reshape(int iteration) const {
  return iteration % stepping_reshape_period == stepping_reshape_period - 1;
}

std::vector<double> SteppingOptimizer::next_reshaped(const DesignSpace& space, const Iterate& iterate,
                                                     const Reshaped& reshaped) {
  carry_over(reshaped);
  return next(space,
              {reshaped.variables, iterate.value, carried(iterate.gradient, reshaped, 0), iterate.progress})
      .value();
}

std::vector<double> carried(const std::vector<double>& values, const Reshaped& reshaped, double fresh) {
  std::vector<double> result;
  result.reserve(reshaped.origins.size());
  for (const std::int64_t origin : reshaped.origins)
    result.push_back(origin < 0 || values.empty() ? fresh : values[origin]);
  return result;
}

}  // namespace colonnade

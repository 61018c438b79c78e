#include "design/gradient_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "colonnade/errors.hpp"
#include "design/evaluator.hpp"
#include "design/optimizers/vectors.hpp"
#include "design/starts/starts.hpp"
#include "design/steering.hpp"

namespace colonnade {
namespace {

/// In wavelengths. The later steps are tried only where the first fails, as it may on a sharp resonance.
constexpr double steps[] = {1e-5, 1e-6};
/// Far below the change that such a step makes.
constexpr double solve_tolerance = 1e-11;
/// A right gradient errs by far less, and a wrong factor, sign or conjugate by far more.
constexpr double threshold = 1e-3;
/// A change of the objective below this share of it is lost in the solves' error.
constexpr double noise = 1e-10;
constexpr int random_directions = 2;

struct ProbeDirection {
  std::string name;
  std::vector<double> values;  ///< Each within [-1, 1].
};

/// Moves the variables a step away from their bounds, and marks those that have no room for that.
std::vector<bool> make_room(std::vector<double>& variables, const std::vector<Interval>& bounds,
                            double step) {
  std::vector<bool> movable(variables.size());
  for (std::size_t i = 0; i < variables.size(); ++i) {
    movable[i] = bounds[i].length() > 2 * step;
    if (movable[i])
      variables[i] = std::min(std::max(variables[i], bounds[i].low + step), bounds[i].high - step);
  }
  return movable;
}

/// Moves the free numbers a little towards the middle of their ranges. A job often starts one on the end of
/// its range or level with another face, where the objective has a corner.
void leave_corners(const Problem& problem, std::span<const double> widths, std::vector<double>& values) {
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] += std::copysign(2 * free_step_share * widths[i], problem.free[i].range.middle() - values[i]);
}

/// Along the gradient a wrong factor shows best. Random directions find the terms that it lacks.
std::vector<ProbeDirection> directions_for(const Problem& problem, const std::vector<double>& gradient,
                                           const std::vector<bool>& movable) {
  std::vector<ProbeDirection> directions{{"along the gradient", {}}};
  const double typical = root_mean_square(gradient);
  for (const double each : gradient)
    directions[0].values.push_back(typical > 0 ? std::tanh(each / typical) : 1);
  std::mt19937_64 generator(1);
  for (int number = 1; number <= random_directions; ++number) {
    ProbeDirection& direction = directions.emplace_back(ProbeDirection{fmt::format("random {}", number), {}});
    for (std::size_t i = 0; i < gradient.size(); ++i)
      direction.values.push_back(generator() % 2 == 0 ? 1 : -1);
  }
  for (std::size_t i = 0; i < problem.free.size(); ++i) {
    directions.push_back({problem.free[i].path, std::vector<double>(gradient.size())});
    directions.back().values[gradient.size() - problem.free.size() + i] = 1;
  }
  for (ProbeDirection& direction : directions) {
    for (std::size_t i = 0; i < gradient.size(); ++i) direction.values[i] *= movable[i] ? 1 : 0;
  }
  return directions;
}

}  // namespace

GradientCheck check_gradient(const Problem& problem, const std::function<void()>& poll) {
  problem.geometry->require_gradients();
  if (!has_objective(problem)) throw InputError("the gradient check needs an `objective` in every case");
  Problem tight = problem;
  tight.solver.tolerance = std::min(solve_tolerance, final_tolerance(problem));
  const Fidelity fidelity = base_fidelity(tight);
  std::vector<double> widths, numbers = free_values(tight);
  if (!numbers.empty())
    widths =
        Evaluator(tight, fidelity, poll).free_widths({start_values(tight, StartProgress(poll)), numbers});
  leave_corners(tight, widths, numbers);
  tight = with_free_numbers(std::move(tight), numbers);
  const DesignSpace space(tight, start_variables(tight, 0, StartProgress(poll)), widths);
  const double wavelength = shortest_wavelength(problem);
  std::vector<double> variables = space.start();
  const std::vector<bool> movable = make_room(variables, space.bounds(variables), steps[0] * wavelength);
  if (std::find(movable.begin(), movable.end(), true) == movable.end()) {
    throw InputError("the gradient check needs a `design` whose start has a variable that can move");
  }

  Evaluator engine(tight, fidelity, poll);
  const Steering steering(tight);
  const auto value_at = [&](const ProbeDirection& direction, double step) {
    const Design moved = space.design(plus_scaled(variables, step, direction.values));
    return engine.evaluate(moved, {.steering = &steering}).steering;
  };
  const Evaluation centre =
      engine.evaluate(space.design(variables), {.gradient = true, .steering = &steering});
  const std::vector<double> gradient = space.pull_back(
      variables, centre.gradient, engine.free_gradient(space.design(variables), steering, widths));
  const double norm = root_mean_square(gradient) * std::sqrt(static_cast<double>(gradient.size()));

  GradientCheck check{centre.objective.value(), {}, 0, threshold, false};
  for (const ProbeDirection& direction : directions_for(problem, gradient, movable)) {
    DirectionCheck& best = check.directions.emplace_back();
    best.name = direction.name;
    best.adjoint = dot(gradient, direction.values);
    for (const double relative_step : steps) {
      const double step = relative_step * wavelength;
      const double difference = (value_at(direction, step) - value_at(direction, -step)) / (2 * step);
      const double size = std::max({std::abs(best.adjoint), std::abs(difference), norm,
                                    noise * std::abs(centre.steering) / (step * threshold)});
      const double error = size > 0 ? std::abs(difference - best.adjoint) / size : 0;
      if (relative_step == steps[0] || error < best.error)
        best = {best.name, best.adjoint, difference, error};
      if (best.error <= threshold) break;
    }
    check.error = std::max(check.error, best.error);
  }
  check.passed = check.error <= threshold;
  return check;
}

}  // namespace colonnade

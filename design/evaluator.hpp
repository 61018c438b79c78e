// An engine that follows a design's free numbers. They may be anything in the job, and change what a solver
// keeps between designs. So each set of values gets its own engine, and each derivative is a central
// difference of two more, with the same values. That asks nothing of a solver.
#pragma once

#include <algorithm>
#include <cmath>

#include "design/design_space.hpp"
#include "design/engine.hpp"

namespace colonnade {

/// Of a free number's width: the step of its differences. Their error is the square of this, and the
/// objective changes by far more than a solver's noise.
inline constexpr double free_step_share = 0.01;

class Evaluator {
 public:
  /// As for an Engine.
  Evaluator(const Problem& problem, Fidelity fidelity, std::function<void()> poll = {}, double damping = 0)
      : problem_(problem), fidelity_(fidelity), poll_(std::move(poll)), damping_(damping) {
    if (problem.free.empty()) engine_ = std::make_unique<Engine>(problem, fidelity, poll_, damping);
  }

  /// The gradient is by the values alone.
  Evaluation evaluate(const Design& design, Request request = {}) {
    move_to(design.numbers);
    if (problem_.regions.empty()) request.gradient = request.sensitivity = false;
    return engine_->evaluate(design.values, request);
  }

  /// The derivative of `steering` by each free number. `widths` are those of free_widths.
  std::vector<double> free_gradient(const Design& design, const Steering& steering,
                                    std::span<const double> widths) {
    std::vector<double> gradient;
    for (std::size_t i = 0; i < design.numbers.size(); ++i) {
      const Interval range = problem_.free[i].range;
      const double low = std::max(design.numbers[i] - free_step_share * widths[i], range.low),
                   high = std::min(design.numbers[i] + free_step_share * widths[i], range.high);
      const double under = shifted(design, i, low, &steering).steering;
      const double over = shifted(design, i, high, &steering).steering;
      gradient.push_back(high > low ? (over - under) / (high - low) : 0);
    }
    return gradient;
  }

  /// For each free number: about the change that would spoil the design, and at most its range.
  std::vector<double> free_widths(const Design& design) {
    std::vector<double> widths;
    for (std::size_t i = 0; i < design.numbers.size(); ++i) {
      const Interval range = problem_.free[i].range;
      double step = first_trial * range.length(), curvature = 0;
      for (int trial = 1;; ++trial, step /= 10) {
        const double middle = std::clamp(design.numbers[i], range.low + step, range.high - step);
        const auto at = [&](double value) {
          return shifted(design, i, std::clamp(value, range.low, range.high), nullptr).objective.value();
        };
        const double under = at(middle - step), centre = at(middle), over = at(middle + step);
        const double size = std::max({std::abs(under), std::abs(centre), std::abs(over)});
        // The side of a peak has a slope and no curvature, so the slope's square counts too.
        curvature =
            size > 0 ? std::abs(under - 2 * centre + over) / size + std::pow((over - under) / (2 * size), 2)
                     : 0;
        if (curvature <= gentle_curvature || trial == most_trials) break;
      }
      widths.push_back(problem_.team->agree(
          curvature > 0 ? std::min(step / std::sqrt(curvature), range.length()) : range.length()));
    }
    return widths;
  }

  /// Only the first engine counts as set-up.
  Timings timings() const {
    Timings sum = retired_;
    if (engine_) sum += engine_->timings();
    if (retired_.setup > 0) sum.setup = retired_.setup;
    return sum;
  }

  /// See Engine::hints. There are none where numbers are free, since no engine then lasts.
  std::vector<std::int64_t> hints() const {
    return problem_.free.empty() ? engine_->hints() : std::vector<std::int64_t>{};
  }
  void set_hints(const std::vector<std::int64_t>& hints) {
    if (problem_.free.empty()) engine_->set_hints(hints);
  }

 private:
  /// A trial step is short enough to measure a curvature if the second difference is under this share of the
  /// objective. Each trial is ten times shorter than the last.
  static constexpr double gentle_curvature = 0.02;
  static constexpr double first_trial = 0.03;  ///< Of the range.
  static constexpr int most_trials = 5;

  void move_to(const std::vector<double>& numbers) {
    if (problem_.free.empty()) return;
    if (engine_) {
      retired_ = timings();
      engine_.reset();
    }
    current_ = std::make_unique<const Problem>(with_free_numbers(problem_, numbers));
    engine_ = std::make_unique<Engine>(*current_, fidelity_, poll_, damping_);
  }

  Evaluation shifted(const Design& design, std::size_t number, double value, const Steering* steering) {
    std::vector<double> numbers = design.numbers;
    numbers[number] = value;
    move_to(numbers);
    return engine_->evaluate(design.values, {.steering = steering});
  }

  const Problem& problem_;
  Fidelity fidelity_;
  std::function<void()> poll_;
  double damping_;
  std::unique_ptr<const Problem> current_;  ///< With the numbers of the engine.
  std::unique_ptr<Engine> engine_;
  Timings retired_;
};

}  // namespace colonnade

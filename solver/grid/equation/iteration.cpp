#include "solver/grid/equation/iteration.hpp"

#include <cmath>

#include "core/machine/stopwatch.hpp"
#include "solver/grid/equation/tuning.hpp"

namespace colonnade {
namespace {

/// Whether the last steps' rate would reach the tolerance before a stronger preconditioner had paid for
/// itself.
bool promising(const std::vector<double>& errors, double tolerance) {
  constexpr Index span = 4;
  if (std::ssize(errors) <= span) return true;
  const double rate = std::pow(errors.back() / errors.end()[-1 - span], 1.0 / span);
  return errors.back() * std::pow(rate, tuning::steps_worth_larger_factors) < tolerance;
}

}  // namespace

IterationCount iterate(Krylov& krylov, Operator& matrix, Preconditioner& preconditioner, double tolerance,
                       const std::function<void()>& poll, double& vector_seconds) {
  int steps = 0;
  std::vector<double> errors;  // With this preconditioner.
  while (krylov.error() > tolerance) {
    poll();
    const Field& residual = krylov.residual();
    Field image(residual.columns(), residual.slots(), residual.precision());
    Field direction = preconditioner.direction(residual, image);
    matrix.apply(direction, image);
    bool useful = false;
    {
      const Stopwatch stopwatch(vector_seconds);
      useful = krylov.step(std::move(direction), std::move(image));
    }
    ++steps;
    errors.push_back(krylov.error());
    if (krylov.error() <= tolerance) break;

    const bool bare = preconditioner.is_identity();
    const bool spent =
        !useful || std::ssize(errors) >= (bare ? tuning::most_steps_without_factors : tuning::most_steps);
    if ((spent || (!bare && !promising(errors, tolerance))) && preconditioner.strengthen()) {
      errors.clear();
    } else if (spent) {
      return {steps, std::ssize(errors), false};
    }
  }
  return {steps, std::ssize(errors), true};
}

}  // namespace colonnade

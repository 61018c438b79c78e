// The method of Broyden, Fletcher, Goldfarb and Shanno, for a maximum. Each step s, over which the gradient
// drops by y, changes the inverse curvature H as little as it can to make H y = s.
#pragma once

#include <functional>

#include "design/archive.hpp"
#include "design/optimizers/vectors.hpp"

namespace colonnade {

struct Secant {
  Values step, gradient_drop;
  double curvature() const { return dot(step, gradient_drop); }
  void exchange(Archive& archive) { archive(step, gradient_drop); }
};

/// H times the gradient, by the two-loop recursion. The secants are in the order in which they were taken,
/// and have positive curvatures. `first_guess` applies the H from before the first.
Values newton_step(std::span<const Secant> secants, Values gradient,
                   const std::function<Values(Values)>& first_guess);

/// Maximizes a function of a few free variables, with at most so many evaluations, and with steps of at most
/// `longest_step` in any variable. `function` gives the value and the gradient, and notes the best point
/// itself. Returns the secants with those that it has added, which can be handed on to a similar function.
std::vector<Secant> maximize(const std::function<std::pair<double, Values>(const Values&)>& function,
                             Values at, std::vector<Secant> secants, int evaluations, double longest_step);

}  // namespace colonnade

#include "design/optimizers/bfgs.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

namespace colonnade {
namespace {

TEST_CASE("BFGS maps the last drop of the gradient to the last step") {
  const std::vector<Secant> secants{{{1, 0, 2}, {2, 1, 1}}, {{0, 1, -1}, {0.5, 3, -1}}};
  const Values step = newton_step(secants, secants.back().gradient_drop, std::identity());
  CHECK(largest_magnitude(plus_scaled(step, -1, secants.back().step)) < 1e-14);
}

TEST_CASE("BFGS finds the top of a narrow ridge, and sooner with the secants of a ridge like it") {
  double best = -HUGE_VAL;
  const auto ridge = [&](const Values& at) {
    const double along = at[0] + at[1], across = at[0] - at[1],
                 value = -along * along - 100 * across * across;
    best = std::max(best, value);
    return std::pair{value, Values{-2 * along - 200 * across, -2 * along + 200 * across}};
  };
  const std::vector<Secant> secants = maximize(ridge, {1, 0.5}, {}, 20, 1);
  CHECK(best > -1e-5);
  const auto after_two_steps = [&](const std::vector<Secant>& known) {
    best = -HUGE_VAL;
    maximize(ridge, {-0.6, -0.2}, known, 3, 1);
    return best;
  };
  CHECK(after_two_steps(secants) > after_two_steps({}) / 100);
}

}  // namespace
}  // namespace colonnade

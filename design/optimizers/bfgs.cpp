#include "design/optimizers/bfgs.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade {

Values newton_step(std::span<const Secant> secants, Values gradient,
                   const std::function<Values(Values)>& first_guess) {
  Values curvatures(secants.size()), rates(secants.size());
  for (std::size_t i = secants.size(); i-- > 0;) {
    curvatures[i] = secants[i].curvature();
    rates[i] = dot(secants[i].step, gradient) / curvatures[i];
    gradient = plus_scaled(std::move(gradient), -rates[i], secants[i].gradient_drop);
  }
  Values step = first_guess(std::move(gradient));
  for (std::size_t i = 0; i < secants.size(); ++i) {
    const double rate = rates[i] - dot(secants[i].gradient_drop, step) / curvatures[i];
    step = plus_scaled(std::move(step), rate, secants[i].step);
  }
  return step;
}

std::vector<Secant> maximize(const std::function<std::pair<double, Values>(const Values&)>& function,
                             Values at, std::vector<Secant> secants, int evaluations, double longest_step) {
  // A step that fails is shortened by this ratio. So is the first, whose length is a guess.
  constexpr double shortening = 0.3;
  // A step that promises less than this is not worth an evaluation.
  constexpr double least_gain = 1e-6;
  const auto first_guess = [&](Values values) {
    if (secants.empty()) return values;
    return scaled(std::move(values), dot(secants[0].step, secants[0].step) / secants[0].curvature());
  };
  auto here = function(at);
  double radius = secants.empty() ? shortening * longest_step : longest_step;
  for (int done = 1; done < evaluations; ++done) {
    Values step = newton_step(secants, here.second, first_guess);
    const double length = largest_magnitude(step);
    if (!(length > 0)) break;
    const double scale = secants.empty() || length > radius ? radius / length : 1;
    step = scaled(std::move(step), scale);
    if (dot(step, here.second) < least_gain) break;
    const Values next = plus_scaled(at, 1, step);
    const auto there = function(next);
    const bool gains = there.first > here.first;
    if (Secant secant{step, plus_scaled(here.second, -1, there.second)}; secant.curvature() > 0) {
      secants.push_back(std::move(secant));
    } else if (gains) {
      // No curvature holds the search back yet, so H grows as the radius does.
      for (Secant& old : secants) old.gradient_drop = scaled(old.gradient_drop, std::sqrt(shortening));
    }
    radius = gains ? std::min(longest_step, radius / std::sqrt(shortening)) : shortening * scale * length;
    if (!gains) continue;
    at = next;
    here = there;
  }
  return secants;
}

}  // namespace colonnade

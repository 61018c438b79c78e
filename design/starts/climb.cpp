#include "design/starts/climb.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace colonnade {
namespace {

using Values = std::vector<double>;

/// A step that fails is shortened by this ratio. So is the first, whose length is a guess.
constexpr double retreat = 0.3;
/// A step that promises less than this is not worth an evaluation.
constexpr double least_gain = 1e-6;

double dot(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Values times(const Values& matrix, const Values& vector) {
  Values product(vector.size());
  for (std::size_t i = 0; i < vector.size(); ++i)
    product[i] = std::inner_product(vector.begin(), vector.end(), &matrix[i * vector.size()], 0.0);
  return product;
}

/// The gradient fell by `fall` over `step`.
void learn(Values& inverse, const Values& step, const Values& fall) {
  const double bend = dot(step, fall);
  if (!(bend > 0)) {
    // No curvature holds the climb back yet.
    for (double& entry : inverse) entry /= std::sqrt(retreat);
    return;
  }
  const std::size_t size = step.size();
  if (inverse.empty()) {
    inverse.resize(size * size);
    for (std::size_t i = 0; i < size; ++i) inverse[i * size + i] = dot(step, step) / bend;
  }
  const Values expected = times(inverse, fall);
  const double own = (1 + dot(fall, expected) / bend) / bend;
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j)
      inverse[i * size + j] +=
          own * step[i] * step[j] - (expected[i] * step[j] + step[i] * expected[j]) / bend;
  }
}

}  // namespace

Climb climb(Climb start, const std::function<Slope(const Values&)>& function, int evaluations,
            double longest_step) {
  auto& [at, inverse] = start;
  Slope here = function(at);
  double reach = inverse.empty() ? retreat * longest_step : longest_step;
  for (int done = 1; done < evaluations; ++done) {
    Values step = inverse.empty() ? here.gradient : times(inverse, here.gradient), next = at;
    double longest = 0;
    for (const double move : step) longest = std::max(longest, std::abs(move));
    if (!(longest > 0)) break;
    const double scale = inverse.empty() || longest > reach ? reach / longest : 1;
    for (std::size_t i = 0; i < step.size(); ++i) next[i] += step[i] *= scale;
    if (dot(step, here.gradient) < least_gain) break;
    Slope there = function(next);
    Values fall = here.gradient;
    for (std::size_t i = 0; i < fall.size(); ++i) fall[i] -= there.gradient[i];
    const bool rose = there.value > here.value;
    if (rose || dot(step, fall) > 0) learn(inverse, step, fall);
    reach = rose ? std::min(longest_step, reach / std::sqrt(retreat)) : retreat * scale * longest;
    if (rose) at = std::move(next), here = std::move(there);
  }
  return start;
}

}  // namespace colonnade

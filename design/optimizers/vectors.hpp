// Arithmetic on a design's variables, and on vectors like them.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "colonnade/parametrization.hpp"

namespace colonnade {

using Values = std::vector<double>;

inline double dot(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}
inline Values scaled(Values values, double factor) {
  for (double& value : values) value *= factor;
  return values;
}
/// a + factor b.
inline Values plus_scaled(Values a, double factor, const Values& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
  return a;
}

inline double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

/// Without overflow or underflow, whatever the objective's scale. 0 for no values.
inline double root_mean_square(std::span<const double> values) {
  const double largest = largest_magnitude(values);
  if (largest == 0) return 0;
  double sum = 0;
  for (const double value : values) sum += (value / largest) * (value / largest);
  return largest * std::sqrt(sum / static_cast<double>(values.size()));
}

/// The values that survive a change of topology, in their new places. New variables get `fresh`.
inline Values carried(const Values& values, const Reshaped& reshaped, double fresh) {
  Values result;
  result.reserve(reshaped.origins.size());
  for (const std::int64_t origin : reshaped.origins)
    result.push_back(origin < 0 || values.empty() ? fresh : values[origin]);
  return result;
}

}  // namespace colonnade

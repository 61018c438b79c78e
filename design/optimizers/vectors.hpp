// Arithmetic on a design's variables, and on vectors like them.
#pragma once

#include <span>
#include <vector>

#include "colonnade/parametrization.hpp"

namespace colonnade {

using Values = std::vector<double>;

double dot(const Values& a, const Values& b);
Values scaled(Values values, double factor);
/// a + factor b.
Values plus_scaled(Values a, double factor, const Values& b);
double largest_magnitude(std::span<const double> values);
/// Without overflow or underflow, whatever the objective's scale. 0 for no values.
double root_mean_square(std::span<const double> values);

/// The values that survive a change of topology, in their new places. New variables get `fresh`.
Values carried(const Values& values, const Reshaped& reshaped, double fresh);

}  // namespace colonnade

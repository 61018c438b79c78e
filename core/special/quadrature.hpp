// Composite Gauss-Legendre rules for smooth and oscillating integrands.
#pragma once

#include <functional>
#include <vector>

#include "core/special/legendre.hpp"

namespace colonnade {

/// Cuts a range into panels, on each of which a polynomial of half the rule's degree follows `integrand`,
/// which is of size 1. Kinks and narrow resonances get short panels. The tolerance is that of a panel's
/// integral, over the length of the whole range.
std::vector<Interval> smooth_panels(Interval range, const std::function<Complex(double)>& integrand,
                                    double tolerance = 1e-11);

/// A rule for a function that is smooth on the panels, times a wave. `turning(a, b)` bounds the radians by
/// which the wave turns between two points that lie close together.
std::vector<Node> oscillating_rule(const std::vector<Interval>& panels,
                                   const std::function<double(double, double)>& turning);

}  // namespace colonnade

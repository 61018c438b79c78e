// A row's surroundings as layers without end, which is how a start sees them.
#pragma once

#include "design/problem.hpp"

namespace colonnade {

/// The background, and the rectangles that span most of x.
Medium layers_at(const Problem& problem, const Case& which, Interval x);

}  // namespace colonnade

// What the parametrization of a row of pillars is told about its place.
#pragma once

#include "design/problem.hpp"

namespace colonnade {

/// For regions[index]. All else in the problem must be filled in, but for the regions' kinds.
Region describe_region(const Problem& problem, std::size_t index);

}  // namespace colonnade

// The key `symmetry`.
#pragma once

#include "design/problem.hpp"

namespace colonnade {

class JsonOptions;

/// Throws InputError unless the fixed shapes, taken as one geometry, are even in x.
void require_even(const JsonOptions& job, const Problem& problem);

}  // namespace colonnade

// The optimizers. Each is a file in this folder that defines read_TYPE, and one line of this list.
#pragma once

#include "design/optimizers/optimizer.hpp"

// clang-format off
#define COLONNADE_OPTIMIZERS(KIND) \
  KIND(adam)                       \
  KIND(auto)                       \
  KIND(gradient_ascent)            \
  KIND(lbfgs)                      \
  KIND(nlopt)
// clang-format on

namespace colonnade {

/// Each reads its own keys of the job's `optimizer`.
#define COLONNADE_DECLARE(type) OptimizerFactory read_##type(const Options& options);
COLONNADE_OPTIMIZERS(COLONNADE_DECLARE)
#undef COLONNADE_DECLARE

}  // namespace colonnade

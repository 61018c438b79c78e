// Adam, with Nesterov's look-ahead. With g the gradient, the moments are
//     m <- beta1 m + (1 - beta1) g,        s <- beta2 s + (1 - beta2) g^2,
// and the direction is (beta1 m + (1 - beta1) g) / sqrt(s), each corrected for its start at zero.
#pragma once

#include "design/optimizers/vectors.hpp"

namespace colonnade {

struct AdamMoments {
  /// Takes in the next gradient. The result is of about unit size for each variable.
  Values direction(const Values& gradient, double beta1, double beta2);

  Values momentum, squares;
  double momentum_weight = 0, squares_weight = 0;  ///< 1 - beta^steps.
};

}  // namespace colonnade

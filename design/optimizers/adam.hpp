// Adam's running means of the gradient g and of its square,
//     m <- beta1 m + (1 - beta1) g,        s <- beta2 s + (1 - beta2) g^2.
#pragma once

#include <cmath>

#include "design/optimizers/vectors.hpp"

namespace colonnade {

struct AdamMoments {
  void add(const Values& gradient, double beta1, double beta2);
  /// m and sqrt(s) of one variable, each corrected for its start at zero.
  double mean(std::size_t i) const { return momentum[i] / momentum_weight; }
  double size(std::size_t i) const { return std::sqrt(squares[i] / squares_weight); }

  Values momentum, squares;
  double momentum_weight = 0, squares_weight = 0;  ///< 1 - beta^steps.
};

}  // namespace colonnade

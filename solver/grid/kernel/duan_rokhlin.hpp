// Duan and Rokhlin's corrections to the trapezoidal rule for G = (i/4) H0(k r) on a square grid of spacing h.
// With kappa = k h, the samples of G have the symbol of the integral, 1 / (theta^2 - kappa^2), plus its
// aliases
//   A(theta) = sum over q in 2 pi Z^2, q != 0, of 1 / ((theta + q)^2 - kappa^2) - 1 / q^2,
// if the infinite sample is replaced by i/4 - (ln(kappa / 2) + gamma - 1.31053...) / (2 pi). That is order 4.
// Order 4 + 2 n cancels the Taylor series of A through degree 2 n, with weights on the points |i| + |j| <= n.
#pragma once

#include <array>

#include "core/numbers.hpp"

namespace colonnade {

/// The sample that stands for G(0) in the rule of order 4.
Complex singular_sample(Complex kappa);

/// What the higher orders add to the sample at the offset (i, j), as [|i|][|j|].
using NearWeights = std::array<std::array<Complex, 4>, 4>;
NearWeights near_weights(Complex kappa, int order);

}  // namespace colonnade

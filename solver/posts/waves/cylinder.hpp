// Bessel and Hankel functions of all orders up to one, for an argument in or near the upper half-plane. A
// mode that decays may have Im z in the thousands, so they come without their exponential factor.
#pragma once

#include <span>

#include "core/numbers.hpp"

namespace colonnade::posts {

/// H_n(z) exp(Im z), for n from 0. `h` has two entries or more.
void scaled_hankels(Complex z, std::span<Complex> h);
/// The same, and J_n(z) exp(-Im z).
void scaled_bessels(Complex z, std::span<Complex> j, std::span<Complex> h);

/// Z_n for any sign of n, from a list that starts at order 0.
inline Complex signed_order(std::span<const Complex> values, int order) {
  return order >= 0 ? values[order] : order % 2 == 0 ? values[-order] : -values[-order];
}

}  // namespace colonnade::posts

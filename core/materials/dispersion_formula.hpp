// The nine dispersion formulas of refractiveindex.info, with coefficients C1, C2, ... and w in micrometres.
//   1  n^2 = 1 + C1 + sum C(2i) w^2 / (w^2 - C(2i+1)^2)
//   2  n^2 = 1 + C1 + sum C(2i) w^2 / (w^2 - C(2i+1))
//   3  n^2 = C1 + sum C(2i) w^C(2i+1)
//   4  n^2 = C1 + C2 w^C3 / (w^2 - C4^C5) + C6 w^C7 / (w^2 - C8^C9) + C10 w^C11 + C12 w^C13 + ...
//   5  n   = C1 + sum C(2i) w^C(2i+1)
//   6  n   = 1 + C1 + sum C(2i) / (C(2i+1) - w^-2)
//   7  n   = C1 + C2 L + C3 L^2 + C4 w^2 + C5 w^4 + C6 w^6, with L = 1 / (w^2 - 0.028)
//   8  (n^2 - 1) / (n^2 + 2) = C1 + C2 w^2 / (w^2 - C3) + C4 w^2
//   9  n^2 = C1 + C2 / (w^2 - C3) + C4 (w - C5) / ((w - C5)^2 + C6)
#pragma once

#include <span>

#include "core/numbers.hpp"

namespace colonnade {

/// Missing coefficients are 0. The index is imaginary where n^2 is negative.
Complex formula_index(int formula, std::span<const double> coefficients, double wavelength_um);

std::size_t most_coefficients(int formula);

}  // namespace colonnade

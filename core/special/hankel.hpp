// Hankel functions of the first kind, H_n = J_n + i Y_n, to about 1e-14 of their modulus.
// In a uniform medium a line source gives (i/4) H_0(k r), and H_0' = -H_1.
#pragma once

#include "core/numbers.hpp"

namespace colonnade {

struct Hankel {
  Complex h0, h1;
};

/// For z > 0.
Hankel hankel(double z);

/// For z other than 0 with Re z >= 0. The relative accuracy holds for Im z >= 0, as in any passive medium.
Hankel hankel(Complex z);
/// The same times exp(Im z), which never underflows.
Hankel scaled_hankel(Complex z);

}  // namespace colonnade

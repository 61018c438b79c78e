// exp(i z) for many z at once, several times faster than one by one.
#pragma once

#include <span>

#include "core/fourier/chirp_sum.hpp"

namespace colonnade {

/// out[m] = exp(i rates[m] distance). The error is that of rounding the exponent, and 1e-13 more. A wave that
/// has decayed past the range of a double is tiny but not zero.
void phasors(std::span<const Complex> rates, double distance, std::span<Complex> out);

/// exp(i rates[m] distance), for each m.
std::vector<Complex> phasors(const Progression& rates, Complex distance);

}  // namespace colonnade

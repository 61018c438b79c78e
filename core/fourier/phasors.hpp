// exp(i z) for many z at once, several times faster than one by one.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "core/fourier/chirp_sum.hpp"

namespace colonnade {

inline constexpr std::array<double, 14> inverse_factorials = [] {
  std::array<double, 14> values{1};
  for (std::size_t n = 1; n < values.size(); ++n) values[n] = values[n - 1] / static_cast<double>(n);
  return values;
}();

/// The sum of t^j / (First + j Stride)!, over the orders in the table.
template <std::size_t First, std::size_t Stride>
[[gnu::always_inline]] inline double taylor_sum(double t) {
  if constexpr (First + Stride >= inverse_factorials.size()) {
    return inverse_factorials[First];
  } else {
    return inverse_factorials[First] + t * taylor_sum<First + Stride, Stride>(t);
  }
}

/// exp(exponent + i phase), for an |exponent| under 700. Unlike the library's, it has no branch and no call,
/// so that a loop over it is vectorized.
[[gnu::always_inline]] inline void set_phasor(double phase, double exponent, double& real, double& imag) {
  // Adding this rounds a double to a whole number, which then stands in the lowest bits of the sum.
  constexpr double rounder = 0x1.8p52;
  const double turns = phase * (1 / (2 * pi)), octaves = exponent * std::numbers::log2e;
  // An eighth of the angle, doubled three times.
  const double angle = (turns - ((turns + rounder) - rounder)) * (pi / 4);
  double cosine = taylor_sum<0, 2>(-angle * angle), sine = angle * taylor_sum<1, 2>(-angle * angle);
#pragma GCC unroll 3
  for (int doubling = 0; doubling < 3; ++doubling) {
    const double product = cosine * sine;
    cosine = (cosine - sine) * (cosine + sine);
    sine = 2 * product;
  }
  const double whole = octaves + rounder;
  const double size = taylor_sum<0, 1>((octaves - (whole - rounder)) * std::numbers::ln2) *
                      std::bit_cast<double>((std::bit_cast<std::uint64_t>(whole) + 1023) << 52);
  real = size * cosine;
  imag = size * sine;
}

/// out[m] = exp(i rates[m] distance). The error is that of rounding the exponent, and 1e-13 more. A wave that
/// has decayed past the range of a double is tiny but not zero.
void phasors(std::span<const Complex> rates, double distance, std::span<Complex> out);

/// exp(i rates[m] distance), for each m.
std::vector<Complex> phasors(const Progression& rates, Complex distance);

}  // namespace colonnade

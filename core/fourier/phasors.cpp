#include "core/fourier/phasors.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace colonnade {
namespace {

/// Adding this rounds a double to a whole number, which then stands in the lowest bits of the sum.
constexpr double rounder = 0x1.8p52;
/// The exponent of a double ends near exp(-+709).
constexpr double largest_exponent = 600;
/// A recurrence loses one rounding error in each step, so it starts afresh after this many.
constexpr Index longest_recurrence = 64;

constexpr std::array<double, 14> inverse_factorials = [] {
  std::array<double, 14> values{1};
  for (std::size_t n = 1; n < values.size(); ++n) values[n] = values[n - 1] / static_cast<double>(n);
  return values;
}();

/// The sum of t^j / (First + j Stride)!, over the orders in the table.
template <std::size_t First, std::size_t Stride>
[[gnu::always_inline]] inline double series(double t) {
  if constexpr (First + Stride >= inverse_factorials.size()) {
    return inverse_factorials[First];
  } else {
    return inverse_factorials[First] + t * series<First + Stride, Stride>(t);
  }
}

}  // namespace

void phasors(std::span<const Complex> rates, double distance, std::span<Complex> out) {
  const auto* in = reinterpret_cast<const double*>(rates.data());
  auto* parts = reinterpret_cast<double*>(out.data());
  const Index count = std::ssize(out);
  // The loop after this one has no branch, and so runs in vector lanes.
  for (Index m = 0; m < count; ++m)
    out[m] = {in[2 * m] * distance,
              std::clamp(-in[2 * m + 1] * distance, -largest_exponent, largest_exponent)};
#pragma omp simd
  for (Index m = 0; m < count; ++m) {
    const double turns = parts[2 * m] * (1 / (2 * pi)), octaves = parts[2 * m + 1] * std::numbers::log2e;
    // An eighth of the angle, doubled three times.
    const double angle = (turns - ((turns + rounder) - rounder)) * (pi / 4);
    double cosine = series<0, 2>(-angle * angle), sine = angle * series<1, 2>(-angle * angle);
#pragma GCC unroll 3
    for (int doubling = 0; doubling < 3; ++doubling) {
      const double product = cosine * sine;
      cosine = (cosine - sine) * (cosine + sine);
      sine = 2 * product;
    }
    const double whole = octaves + rounder;
    const double size = series<0, 1>((octaves - (whole - rounder)) * std::numbers::ln2) *
                        std::bit_cast<double>((std::bit_cast<std::uint64_t>(whole) + 1023) << 52);
    parts[2 * m] = size * cosine;
    parts[2 * m + 1] = size * sine;
  }
}

std::vector<Complex> phasors(const Progression& rates, Complex distance) {
  std::vector<Complex> out(rates.count);
  const Complex ratio = std::exp(imaginary_unit * rates.step * distance);
  for (Index m = 0; m < rates.count; ++m)
    out[m] =
        m % longest_recurrence == 0 ? std::exp(imaginary_unit * rates[m] * distance) : out[m - 1] * ratio;
  return out;
}

}  // namespace colonnade

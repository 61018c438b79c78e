#include "core/fourier/phasors.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade {
namespace {

/// The exponent of a double ends near exp(-+709).
constexpr double largest_exponent = 600;
/// A recurrence loses one rounding error in each step, so it starts afresh after this many.
constexpr Index longest_recurrence = 64;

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
  for (Index m = 0; m < count; ++m)
    set_phasor(parts[2 * m], parts[2 * m + 1], parts[2 * m], parts[2 * m + 1]);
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

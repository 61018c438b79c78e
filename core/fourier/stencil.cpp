#include "core/fourier/stencil.hpp"

namespace colonnade {

Stencil::Stencil(int taps, const std::function<double(double)>& kernel) : taps_(taps) {
  std::array<double, terms> nodes;
  for (int i = 0; i < terms; ++i) nodes[i] = std::cos(pi * (i + 0.5) / terms);
  for (int tap = 0; tap < taps; ++tap) {
    // Newton's divided differences at Chebyshev's nodes, multiplied out into powers.
    std::array<double, terms> values;
    for (int i = 0; i < terms; ++i) values[i] = kernel((nodes[i] + taps - 1 - 2 * tap) / taps);
    for (int order = 1; order < terms; ++order) {
      for (int i = terms - 1; i >= order; --i)
        values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - order]);
    }
    for (int order = terms - 2; order >= 0; --order)
      for (int i = order; i + 1 < terms; ++i) values[i] -= nodes[order] * values[i + 1];
    for (int power = 0; power < terms; ++power) {
      coefficients_[power][tap] = values[power];
      rounded_[power][tap / 8].parts[tap % 8] = static_cast<float>(values[power]);
    }
  }
}

Stencil Stencil::band_limited(double turn) {
  constexpr double half = most_taps / 2.0;
  const double shape = half * (pi - turn);
  return {most_taps, [shape](double offset) {
            const double root = std::sqrt(1 - offset * offset), angle = pi * half * offset;
            return std::sin(angle) / angle * std::sinh(shape * root) / (root * std::sinh(shape));
          }};
}

Index Stencil::weigh(Complex place, std::array<std::complex<float>, most_taps>& weights) const {
  const Index first = first_tap(place.real());
  const Complex x = 2.0 * (place - static_cast<double>(first)) + (1.0 - taps_);
  std::array<double, most_taps> real{}, imaginary{};
  Complex raised = 1;
  for (int power = 0; power < terms; ++power, raised *= x) {
#pragma omp simd
    for (int tap = 0; tap < most_taps; ++tap) {
      real[tap] += raised.real() * coefficients_[power][tap];
      imaginary[tap] += raised.imag() * coefficients_[power][tap];
    }
  }
  for (int tap = 0; tap < most_taps; ++tap) weights[tap] = Complex(real[tap], imaginary[tap]);
  return first;
}

}  // namespace colonnade

#include "core/special/hankel.hpp"

#include <array>
#include <cmath>

#include "core/machine/wide.hpp"

namespace colonnade {
namespace {

/// Below this the power series loses under two digits to cancellation, in any direction of z.
constexpr double series_limit = 2;
/// Above this the asymptotic series reaches rounding error before it diverges.
constexpr double asymptotic_limit = 32;
constexpr double negligible = 1e-17;

template <class Number>
Hankel power_series(Number z) {
  const Number step = -z * z / 4.0;
  Number term = 1, j0 = 0, j1 = 0, y0 = 0, y1 = 0;
  double harmonic = 0;
  for (int m = 1; std::norm(term) > negligible * negligible; ++m) {
    const double inverse = 1.0 / m;
    j0 += term;
    y0 -= term * harmonic;
    term *= inverse;
    j1 += term;
    y1 -= term * (harmonic + inverse / 2);
    term *= step * inverse;
    harmonic += inverse;
  }
  const Number logarithm = std::log(z / 2.0) + std::numbers::egamma;
  const Complex scale{0, 2 / pi};
  return {j0 + scale * (logarithm * j0 + y0), z / 2.0 * (j1 + scale * (logarithm * j1 + y1)) - scale / z};
}

// The next three give the envelopes a_n of H_n = sqrt(2 / (pi z)) exp(i (z - n pi / 2 - pi / 4)) a_n.

template <class Number>
Hankel asymptotic_envelope(Number z) {
  // The ratios of successive terms are (4 n^2 - (2 m - 1)^2) i / (8 m z).
  constexpr int most_terms = 20;
  static constexpr auto ratios = [] {
    std::array<std::array<double, 2>, most_terms> table{};
    for (int m = 1; m <= most_terms; ++m) {
      const double odd = 2 * m - 1;
      table[m - 1] = {-odd * odd / (8 * m), (4 - odd * odd) / (8 * m)};
    }
    return table;
  }();
  const Number inverse = 1.0 / z;
  Number term0 = 1, term1 = 1, even0 = 1, even1 = 1, odd0 = 0, odd1 = 0;
  for (int m = 0; m < most_terms && std::norm(term0) > negligible * negligible; m += 2) {
    odd0 += term0 *= ratios[m][0] * inverse;
    odd1 += term1 *= ratios[m][1] * inverse;
    even0 += term0 *= -ratios[m + 1][0] * inverse;
    even1 += term1 *= -ratios[m + 1][1] * inverse;
  }
  return {even0 + imaginary_unit * odd0, even1 + imaginary_unit * odd1};
}

/// The nodes t^2 of a trapezoidal rule for t > 0, and their weights exp(-t^2). Those after the last are zero.
struct GaussianRule {
  /// Beyond the first, the Gaussian is below rounding. The second is a whole number of the widest vectors.
  static constexpr double last = 6.2;
  static constexpr int group = 8;

  explicit GaussianRule(double step) : step(step) {
    for (; (count + 1) * step < last; ++count) {
      squares[count] = std::pow((count + 1) * step, 2);
      weights[count] = std::exp(-squares[count]);
    }
    count = static_cast<int>(ceil_div(count, group)) * group;
  }

  double step;
  int count = 0;
  std::array<double, 24> squares{}, weights{};
};

/// The sums of weight / root and of weight t^2 root, where root = sqrt(1 + slope t^2).
COLONNADE_WIDE Hankel envelope_sums(const GaussianRule& rule, Complex slope) noexcept {
  const double slope_re = slope.real(), slope_im = slope.imag();
  double re0 = 0, im0 = 0, re1 = 0, im1 = 0;
#pragma omp simd reduction(+ : re0, im0, re1, im1)
  for (int n = 0; n < rule.count; ++n) {
    const double square = rule.squares[n], x = 1 + slope_re * square, y = slope_im * square;
    const double modulus = std::sqrt(x * x + y * y), real = std::sqrt((modulus + x) / 2);
    const double re = rule.weights[n] * real, im = rule.weights[n] * y / (2 * real), inverse = 1 / modulus;
    re0 += re * inverse;
    im0 -= im * inverse;
    re1 += square * re;
    im1 += square * im;
  }
  return {{re0, im0}, {re1, im1}};
}

/// a_n = integral of exp(-t^2) t^(2n) (1 + i t^2 / (2 z))^(n - 1/2) dt / Gamma(n + 1/2), by trapezoids.
Hankel integral_envelope(Complex z) {
  // The integrand is analytic within sqrt|z| of the real axis, and these steps resolve that to 1e-15.
  static const GaussianRule coarse(0.45), fine(0.25);
  const GaussianRule& rule = std::norm(z) > 100 ? coarse : fine;
  const Hankel sums = envelope_sums(rule, imaginary_unit / (2.0 * z));
  const double scale = 2 * rule.step * std::numbers::inv_sqrtpi;
  return {scale * (0.5 + sums.h0), 2 * scale * sums.h1};
}

/// Chebyshev series of the envelopes on each octave between the two limits.
Hankel tabulated_envelope(double z) {
  constexpr int octaves = 4, terms = 18;
  static const auto table = [] {
    std::array<std::array<Hankel, terms>, octaves> series{};
    for (int octave = 0; octave < octaves; ++octave) {
      for (int node = 0; node < terms; ++node) {
        const double angle = pi * (node + 0.5) / terms;
        const Hankel value = integral_envelope(std::ldexp(3 + std::cos(angle), octave));
        for (int n = 0; n < terms; ++n) {
          const double weight = (n == 0 ? 1 : 2) * std::cos(n * angle) / terms;
          series[octave][n].h0 += weight * value.h0;
          series[octave][n].h1 += weight * value.h1;
        }
      }
    }
    return series;
  }();
  int exponent = 0;
  const double t = 4 * std::frexp(z, &exponent) - 3;
  Hankel sum{};
  double current = 1, previous = t;
  for (const Hankel& coefficient : table[exponent - 2]) {
    sum.h0 += current * coefficient.h0;
    sum.h1 += current * coefficient.h1;
    const double next = 2 * t * current - previous;
    previous = current;
    current = next;
  }
  return sum;
}

/// `wave` is exp(i z) / sqrt(pi z).
Hankel modulated(Hankel envelope, Complex wave) {
  return {wave * Complex(1, -1) * envelope.h0, wave * Complex(-1, -1) * envelope.h1};
}

/// `wave` stands for exp(i z).
Hankel beyond_series(Complex z, Complex wave) {
  const bool is_far = std::norm(z) >= asymptotic_limit * asymptotic_limit;
  return modulated(is_far ? asymptotic_envelope(z) : integral_envelope(z), wave / std::sqrt(pi * z));
}

}  // namespace

Hankel hankel(double z) {
  if (z < series_limit) return power_series(z);
  return modulated(z < asymptotic_limit ? tabulated_envelope(z) : asymptotic_envelope(z),
                   std::polar(1 / std::sqrt(pi * z), z));
}

Hankel hankel(Complex z) {
  if (z.imag() == 0) return hankel(z.real());
  if (std::norm(z) < series_limit * series_limit) return power_series(z);
  const Complex wave = std::exp(imaginary_unit * z);
  return wave == 0.0 ? Hankel{} : beyond_series(z, wave);
}

Hankel scaled_hankel(Complex z) {
  if (z.imag() == 0) return hankel(z.real());
  if (std::norm(z) >= series_limit * series_limit) return beyond_series(z, std::polar(1.0, z.real()));
  const Hankel plain = power_series(z);
  const double growth = std::exp(z.imag());
  return {growth * plain.h0, growth * plain.h1};
}

}  // namespace colonnade

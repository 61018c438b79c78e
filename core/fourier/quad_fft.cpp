#include "core/fourier/quad_fft.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/machine/wide.hpp"

namespace colonnade {
namespace {

void butterfly(std::array<Quad, 2>& a) {
  a = {a[0] + a[1], a[0] - a[1]};
}

void butterfly(std::array<Quad, 3>& a) {
  constexpr float sine = std::numbers::sqrt3_v<float> / 2;
  const Quad sum = a[1] + a[2], even = a[0] - 0.5F * sum, odd = sine * turned(a[1] - a[2]);
  a = {a[0] + sum, even + odd, even - odd};
}

void butterfly(std::array<Quad, 4>& a) {
  const Quad evens = a[0] + a[2], odds = a[1] + a[3], real = a[0] - a[2], imaginary = turned(a[1] - a[3]);
  a = {evens + odds, real + imaginary, evens - odds, real - imaginary};
}

void butterfly(std::array<Quad, 5>& a) {
  // Of a fifth and of two fifths of a turn.
  constexpr float cosine = 0.309016994F, sine = 0.951056516F;
  constexpr float second_cosine = -0.809016994F, second_sine = 0.587785252F;
  const Quad outer = a[1] + a[4], inner = a[2] + a[3];
  const Quad outer_odd = turned(a[1] - a[4]), inner_odd = turned(a[2] - a[3]);
  const Quad even = a[0] + cosine * outer + second_cosine * inner,
             second_even = a[0] + second_cosine * outer + cosine * inner;
  const Quad odd = sine * outer_odd + second_sine * inner_odd,
             second_odd = second_sine * outer_odd - sine * inner_odd;
  a = {a[0] + outer + inner, even + odd, second_even + second_odd, second_even - second_odd, even - odd};
}

/// Splits `done` interleaved transforms of the length Radix * rest into Radix times as many of the length
/// rest.
template <int Radix>
void stockham_pass(const std::complex<float>* roots, Index done, Index rest, Index width, const Quad* in,
                   Quad* out) {
  const Index run = done * width;
  for (Index p = 0; p < rest; ++p) {
    std::array<std::complex<float>, Radix> twiddles;
#pragma GCC unroll 5
    for (int j = 1; j < Radix; ++j) twiddles[j] = roots[j * p * done];
    for (Index q = 0; q < run; ++q) {
      std::array<Quad, Radix> values;
#pragma GCC unroll 5
      for (int j = 0; j < Radix; ++j) values[j].parts = in[(p + j * rest) * run + q].parts;
      butterfly(values);
      out[Radix * p * run + q].parts = values[0].parts;
#pragma GCC unroll 5
      for (int j = 1; j < Radix; ++j) out[(Radix * p + j) * run + q].parts = (twiddles[j] * values[j]).parts;
    }
  }
}

COLONNADE_WIDE Quad* stockham_passes(const std::complex<float>* roots, Index length, Index width, Quad* in,
                                     Quad* out) noexcept {
  for (Index done = 1, rest = length; rest > 1; done = length / rest, std::swap(in, out)) {
    if (rest % 4 == 0) {
      stockham_pass<4>(roots, done, rest /= 4, width, in, out);
    } else if (rest % 5 == 0) {
      stockham_pass<5>(roots, done, rest /= 5, width, in, out);
    } else if (rest % 3 == 0) {
      stockham_pass<3>(roots, done, rest /= 3, width, in, out);
    } else {
      stockham_pass<2>(roots, done, rest /= 2, width, in, out);
    }
  }
  return in;
}

}  // namespace

Index QuadFft::length_from(Index least) {
  Index best = 2 * least;
  for (Index fives = 1; fives < best; fives *= 5) {
    for (Index odd = fives; odd < best; odd *= 3) {
      Index length = odd;
      while (length < least) length *= 2;
      best = std::min(best, length);
    }
  }
  return best;
}

QuadFft::QuadFft(Index least) : roots_(length_from(least)) {
  for (Index i = 0; i < length(); ++i)
    roots_[i] = std::polar(1.0, 2 * pi * static_cast<double>(i) / static_cast<double>(length()));
}

Quad* QuadFft::transform(Quad* in, Quad* spare, Index width) const {
  return stockham_passes(roots_.data(), length(), width, in, spare);
}

}  // namespace colonnade

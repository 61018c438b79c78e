// The weights that a smooth kernel gives to the whole numbers round a place. The weight of each tap is a
// polynomial in the place's fraction, so that all are found at once, without a special function.
#pragma once

#include <array>
#include <cmath>
#include <functional>

#include "core/fourier/quad.hpp"

namespace colonnade {

class Stencil {
 public:
  static constexpr int most_taps = 16;

  /// The kernel takes the offset from a tap, over half the count of taps. It must be an entire function.
  Stencil(int taps, const std::function<double(double)>& kernel);
  /// Knab's interpolation, with all the taps, for samples that turn by at most `turn` radians from one to the
  /// next. It errs by exp(-8 (pi - turn)) of the largest of them. (IEEE Trans. Inf. Theory 25, 717)
  static Stencil band_limited(double turn);

  int taps() const { return taps_; }
  Index first_tap(double place) const { return static_cast<Index>(std::floor(place - taps_ / 2.0)) + 1; }

  /// Sets the weights of `Count` taps, which is 8 or 16, and returns the first tap.
  template <std::size_t Count>
  Index weigh(double place, std::array<float, Count>& weights) const {
    const Index first = first_tap(place);
    const auto x = static_cast<float>(2 * (place - static_cast<double>(first)) + 1 - taps_);
#pragma GCC unroll 2
    for (std::size_t half = 0; half < Count / 8; ++half) {
      Quad even, odd;
#pragma GCC unroll 7
      for (int power = terms - 2; power >= 0; power -= 2) {
        even = x * x * even + rounded_[power][half];
        odd = x * x * odd + rounded_[power + 1][half];
      }
      const Quad all = even + x * odd;
      __builtin_memcpy(&weights[8 * half], &all.parts, sizeof(Quad));
    }
    return first;
  }
  /// The same, up to half a tap off the real axis.
  Index weigh(Complex place, std::array<std::complex<float>, most_taps>& weights) const;

 private:
  /// A wave of half a turn for each tap is then good to 2e-7, half a tap off the axis.
  static constexpr int terms = 14;

  int taps_;
  std::array<std::array<double, most_taps>, terms> coefficients_{};
  std::array<std::array<Quad, 2>, terms> rounded_;
};

}  // namespace colonnade

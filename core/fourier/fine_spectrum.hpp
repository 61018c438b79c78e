// Fourier transforms of functions on a device's width, for any real kx: sampled once, finely, and
// interpolated.
#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "core/fourier/chirp_sum.hpp"
#include "core/special/lagrange.hpp"

namespace colonnade {

class FineSpectrum {
 public:
  /// Takes the wavenumbers. It returns, for each, a value for each channel, with x measured from the middle.
  using Transform = std::function<std::vector<Complex>(const Progression&)>;

  /// For |kx| up to `limit`.
  FineSpectrum(double width, double limit, const Transform& transform) {
    const Index half = static_cast<Index>(limit / step(width)) + stencil;
    kx_ = {-static_cast<double>(half) * step(width), step(width), 2 * half + 1};
    samples_ = transform(kx_);
  }

  /// The step in kx at which it samples.
  static double step(double width) { return 2 * pi / (oversampling * width); }

  void at(double kx, std::span<Complex> values) const {
    const double place = (kx - kx_.first.real()) / kx_.step;
    const Index first = static_cast<Index>(place) + 1 - stencil / 2, count = std::ssize(values);
    const LagrangeWeights<stencil> weights(place - static_cast<double>(first));
    std::fill(values.begin(), values.end(), Complex{});
    auto* sums = reinterpret_cast<double*>(values.data());
    for (int i = 0; i < stencil; ++i) {
      const auto* row = reinterpret_cast<const double*>(samples_.data() + (first + i) * count);
      const double weight = weights.value[i];
#pragma omp simd
      for (Index j = 0; j < 2 * count; ++j) sums[j] += weight * row[j];
    }
  }

 private:
  /// Twelve points at three times the Nyquist rate interpolate the ends of the device to 6e-5.
  static constexpr int stencil = 12;
  static constexpr double oversampling = 3;

  Progression kx_;
  std::vector<Complex> samples_;
};

}  // namespace colonnade

// Fourier transforms of functions on a device's width, for any real kx: sampled once, finely, and
// interpolated.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/fourier/chirp_sum.hpp"

namespace colonnade {

class FineSpectrum {
 public:
  /// Takes the wavenumbers. It returns, for each, a value for each channel, with x measured from the middle.
  using Transform = std::function<std::vector<Complex>(const Progression&)>;

  /// For |kx| up to `limit`.
  FineSpectrum(double width, double limit, const Transform& transform);

  /// The step in kx at which it samples.
  static double step(double width);

  void at(double kx, std::span<Complex> values) const;

 private:
  Progression kx_;
  std::vector<Complex> samples_;
};

}  // namespace colonnade

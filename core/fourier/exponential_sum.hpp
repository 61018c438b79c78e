// f(x) = sum over m of a_m exp(i q_m x), for any x in a range, where each a_m is a short vector.
// A few terms are summed as they are. Many go through a nonuniform FFT, which uses a Gaussian w and its
// transform W in
//   exp(i q x) = sum over whole l of w(x / d - l) exp(i q l d) / W(q d),   for |q d| <= pi / 2,
// once to move the q_m onto a lattice, and once more to interpolate in x.
//
// The FFT is FFTW's, but the spreading is ours. FINUFFT and NFFT want every x before they transform, whereas
// our callers ask for one x at a time, from many threads, and so need the table between the two stages.
// Debian 12 also has no FINUFFT.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/numbers.hpp"

namespace colonnade {

class ExponentialSum {
 public:
  /// amplitudes(m, a) fills a_m. It is called once for each m, in order.
  ExponentialSum(std::vector<double> rates, int channels,
                 const std::function<void(std::size_t, std::span<Complex>)>& amplitudes, Interval range);

  /// Errs by 1e-11 of the sum of all |a_m|. Safe to call from many threads.
  void at(double x, std::span<Complex> values) const;

 private:
  std::vector<double> rates_;  ///< Empty once tabulated.
  std::size_t channels_;
  std::vector<Complex> rows_;  ///< The a_m, or the table.
  double middle_ = 0, carrier_ = 0, step_ = 0;
  Index length_ = 0;
};

}  // namespace colonnade

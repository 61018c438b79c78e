// The discrete Fourier transform out_j = sum over n of in_n exp(2 pi i j n / length), of many channels at
// once.
//
// It is Stockham's, with the channels along the vectors. FFTW is not used here, because the sums of waves
// need a new length for each request, and planning one takes FFTW longer than most of these transforms do.
#pragma once

#include <vector>

#include "core/fourier/quad.hpp"

namespace colonnade {

class QuadFft {
 public:
  /// The length is the least from `least` on that has no prime factor above 5.
  explicit QuadFft(Index least = 1);
  static Index length_from(Index least);
  Index length() const { return std::ssize(roots_); }

  /// Each entry is `width` quads. Both arrays are overwritten, and it returns the one that holds the result.
  Quad* transform(Quad* in, Quad* spare, Index width) const;

 private:
  std::vector<std::complex<float>> roots_;
};

}  // namespace colonnade

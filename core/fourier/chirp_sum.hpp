// The sums out_j = sum over n of in_n exp(i a_n b_j), for two arithmetic progressions a and b, in
// O((N + J) log) operations. Bluestein's identity n j = (n^2 + j^2 - (j - n)^2) / 2 makes them a convolution.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/machine/buffer.hpp"
#include "core/numbers.hpp"

struct fftw_plan_s;

namespace colonnade {

/// first + i step, for i below count.
struct Progression {
  Complex first;
  double step = 0;
  Index count = 0;

  Complex operator[](Index i) const { return first + static_cast<double>(i) * step; }
  Progression part(Index begin, Index end) const { return {(*this)[begin], step, end - begin}; }
};

class ChirpSum {
 public:
  ChirpSum(const Progression& a, const Progression& b);

  /// Work space for `apply`. Each thread needs its own.
  Buffer work_space() const;
  void apply(std::span<const Complex> in, std::span<Complex> out, Buffer& work) const;

 private:
  using Plan = std::shared_ptr<fftw_plan_s>;
  Index size_ = 0;   ///< Of the transforms.
  Index block_ = 0;  ///< Long inputs are convolved this many at a time, to stay in the cache.
  Plan forward_;
  std::vector<Complex> before_, after_;
  std::vector<Complex> chirps_;  ///< The chirp's transform, for each block.
};

}  // namespace colonnade

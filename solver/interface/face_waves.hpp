// The plane waves of a scattered field that is known on two levels: it rises from the upper one, and falls
// from the lower.
#pragma once

#include "solver/background/green/stack.hpp"
#include "solver/interface/solved_finite.hpp"

namespace colonnade {

class FaceWaves final : public Waves {
 public:
  /// The m-th wave at a height between the levels. `stack` is tuned to its kx.
  using Between = std::function<Wave(const StackSpectrum& stack, Index m, double y)>;

  /// Every face of the medium lies between the levels. Without `between` the waves are zero there. The medium
  /// must outlive this.
  FaceWaves(const Medium& medium, Interval levels, WaveRule rule, Between between = {});

  /// The m-th wave's u on the lower and the upper level.
  void set(Index m, const std::array<Complex, 2>& values) {
    for (std::size_t side = 0; side < values.size(); ++side)
      amplitudes_[side][m] = rule_.weights[m] * values[side];
  }
  void spectra_at(double y, Index count, Spectra& out) const override;

 private:
  void fill_between(double y, Index count, Spectra& out) const;

  const Medium& medium_;
  Interval levels_;
  WaveRule rule_;
  Between between_;
  std::array<std::vector<Complex>, 2> amplitudes_, ky_;  ///< Below and above.
};

}  // namespace colonnade

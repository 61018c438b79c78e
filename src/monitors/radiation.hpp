// The plane waves that leave a solved case, for any real kx. The sheets' spectra are sampled once, finely,
// and interpolated. A wave of amplitude A(kx) at the origin gives, by stationary phase, the far field
//   u = c sqrt(p / n) exp(i n k0 r) / sqrt(r),   c = A ky / sqrt(2 pi i k0 p),
// and |c|^2 is the power per radian.
#pragma once

#include "monitors/chirp_sum.hpp"
#include "monitors/monitor.hpp"
#include "monitors/sheets.hpp"
#include "solver/waves/half_space.hpp"

namespace colonnade {

class Radiation {
 public:
  /// For |kx| up to `limit`. `solved` and `sheets` must outlive this.
  Radiation(const SolvedCase& solved, const Sheets& sheets, double limit);

  /// The scattered field at one kx. Each thread needs its own.
  struct Sample {
    double kx = 0;
    std::vector<Complex> strengths;
    StripWaves waves;
  };
  void solve(double kx, Sample& sample) const;

  /// The scattered u on the outermost level, with x measured from 0.
  Complex scattered(const Sample& sample, Side side) const;
  /// The same with the background's own light, but for a plane wave's. The side must be open at this kx.
  Complex leaving(const Sample& sample, Side side) const;
  /// c, at an angle from +y towards +x. Zero into a metal.
  Complex far_field(double angle, Sample& sample) const;

  const HalfSpace& space(Side side) const { return side == Side::Above ? above_ : below_; }
  /// The height of the outermost level.
  double level(Side side) const;
  /// Waves with |kx| under this travel away on that side. 0 for a metal.
  double opening(Side side) const;

 private:
  /// c over the amplitude on the outermost level.
  Complex far_factor(const Sample& sample, Side side) const;

  const SolvedCase& solved_;
  const Sheets& sheets_;
  HalfSpace below_, above_;
  double origin_;
  Progression kx_;
  std::vector<Complex> spectra_;  ///< For each kx, a value for each slot.
};

/// The step in kx at which Radiation samples the spectra.
double spectrum_step(const Medium& medium, const Grid& grid);

}  // namespace colonnade

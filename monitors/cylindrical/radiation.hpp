// The plane waves that leave a solved case, for any real kx. A wave of amplitude A(kx) at the origin gives,
// by stationary phase, the far field
//   u = c sqrt(p / n) exp(i n k0 r) / sqrt(r),   c = A ky / sqrt(2 pi i k0 p),
// and |c|^2 is the power per radian.
#pragma once

#include "solver/background/sources/half_space.hpp"
#include "solver/interface/solved_case.hpp"

namespace colonnade {

class Radiation {
 public:
  /// For |kx| up to `limit`. `solved` must outlive this.
  Radiation(const SolvedCase& solved, double limit);

  /// The scattered field at one kx. Each thread needs its own.
  struct Sample {
    double kx = 0;
    Outgoing waves;
    Radiator radiator;
  };
  void solve(double kx, Sample& sample) const;

  /// The scattered u on the outermost level, with x measured from 0.
  static Complex scattered(const Sample& sample, Side side);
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
  HalfSpace below_, above_;
  Radiator radiator_;
};

}  // namespace colonnade

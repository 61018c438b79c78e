// The plane waves that leave a solved case, for any real kx. A wave of amplitude A(kx) at the origin gives,
// by stationary phase, the far field
//   u = c sqrt(p / n) exp(i n k0 r) / sqrt(r),   c = A ky / sqrt(2 pi i k0 p),
// and |c|^2 is the power per radian. The balance of power is made of these waves and the guided modes.
#pragma once

#include "monitors/results.hpp"
#include "solver/background/green/modes.hpp"
#include "solver/background/sources/half_space.hpp"
#include "solver/interface/solved_finite.hpp"

namespace colonnade {

/// Waves with |kx| under this travel away. 0 for a metal.
double travelling_kx(const HalfSpace& out);

/// c, over the amplitude of the wave at the height y.
Complex far_factor(const HalfSpace& out, double kx, double y);

/// What the bare stack sends into a half-space of an incident plane wave.
struct SpecularWave {
  double kx = 0;
  Complex u;
};
/// With its u at x = 0 and the height y. None if nothing travels away there.
std::optional<SpecularWave> specular_wave(const Medium& medium, const PlaneWave& wave, const HalfSpace& out,
                                          double y);

/// The share of a decaying mode's power that leaks into a half-space in the end.
double leaking_share(const Mode& mode, const HalfSpace& out);

/// The amplitude on the half-space's face of what a guided source leaks by itself, from where it meets the
/// device on. The far field leaves that light out.
Complex source_leak(const Mode& mode, End from, Interval device, const HalfSpace& out, double kx);

/// Each thread needs its own copy.
class Radiation {
 public:
  /// For |kx| up to `limit`. `solved` must outlive this.
  Radiation(const SolvedFinite& solved, double limit)
      : solved_(solved),
        below_(solved.medium, Side::Below),
        above_(solved.medium, Side::Above),
        levels_(solved.footprint().box.y),
        radiator_(solved.radiator(limit)) {}

  Outgoing scattered(double kx) { return radiator_(kx); }
  /// One side's wave with the background's own light, but for a plane wave's. It must travel at this kx.
  Complex leaving(const Outgoing& scattered, double kx, Side side) const;
  /// c, at an angle from +y towards +x. Zero into a metal.
  Complex far_field(double angle);

  const HalfSpace& space(Side side) const { return side == Side::Above ? above_ : below_; }
  /// The height of the outermost level.
  double level(Side side) const { return side == Side::Above ? levels_.high : levels_.low; }

 private:
  const SolvedFinite& solved_;
  HalfSpace below_, above_;
  Interval levels_;
  Radiator radiator_;
};

class TotalField;

/// The largest |kx| that the balance of power needs of its Radiation.
double radiation_limit(const TotalField& field);
std::optional<PowerBalance> power_balance(const TotalField& field, const Radiation& radiation);

}  // namespace colonnade

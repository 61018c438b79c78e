// Plane waves in the two outer layers, and the Gaussian beams that are made of them.
#pragma once

#include "core/outline.hpp"
#include "solver/background/green/stack.hpp"
#include "solver/background/sources/source.hpp"

namespace colonnade {

struct HalfSpace {
  HalfSpace(const Medium& medium, Side side);

  /// Throws InputError if it is a metal. `user` names what would travel in it.
  void require_transparent(const char* user) const;
  Complex ky(Complex kx) const { return stretch * outgoing_root(k, kx); }
  /// The power of a plane wave with |u| = 1 through a unit of width: Re(ky / p) / k0.
  double flux(Complex kx) const { return (ky(kx) / divisor).real() / vacuum_k; }

  Side side;
  double vacuum_k;
  Complex k, stretch, divisor;  ///< See Medium::stretch. The sine of an angle is kx / k, in a crystal too.
  double face;                  ///< Where it ends. 0 in a uniform medium.
  double outward;               ///< +1 above, and -1 below.
};

/// Throws InputError unless a wave at this angle from the normal meets the surface.
void require_crossing(double angle, const char* user);

/// The outgoing u at the point `at`, in the half-space `out` or continued from it, for an incoming plane wave
/// that is 1 at `origin`.
Complex outgoing_wave(const StackSpectrum& stack, const HalfSpace& in, Point origin, const HalfSpace& out,
                      Point at);

/// u(x) = integral of amplitude(kx) exp(i kx (x - centre)) dkx through the centre, where it is 1.
/// It holds only waves that travel, so a waist under a wavelength comes out wider than asked.
class GaussianSpectrum {
 public:
  GaussianSpectrum(const HalfSpace& space, double waist, double angle);

  Interval band() const { return band_; }
  /// The amplitude varies no faster than exp(i kx half_width).
  double half_width() const { return half_waists * waist_; }
  double amplitude(double kx) const {
    return contains(band_, kx) ? height_ * std::exp(-std::pow((kx - middle_) * waist_ / 2, 2)) : 0;
  }
  double power() const { return power_; }
  /// The amplitude in this beam of an outgoing plane wave that is 1 at its centre.
  double share(double kx) const { return 2 * pi * space_.flux(kx) * amplitude(kx) / std::sqrt(power_); }

 private:
  static constexpr double half_waists = 4;  // It gives the spectrum eight panels.

  HalfSpace space_;
  double waist_, middle_;
  Interval band_;
  double height_ = 0, power_ = 0;
};

/// The half-space that a far-field direction points into, and its angle from the normal there.
struct Direction {
  Side side;
  double angle;
};
Direction direction_of(const FarField& far);

}  // namespace colonnade

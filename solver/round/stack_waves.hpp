// The bare background's waves of one azimuthal order m. With J = J_m(kappa r), D = J' / kappa and
// P = m J / (kappa r), the field along the layers is
//     TE: (e_r, e_phi) = U(y) (P, -D),        TM: (e_r, e_phi) = U(y) (D, -P).
// These shapes are orthonormal under r dr and kappa dkappa. U and its flux V are continuous, and a wave that
// travels upwards has V = i Y U, with the admittance Y = ky in TE and k^2 permittivity / ky in TM.
#pragma once

#include "solver/background/green/stack.hpp"
#include "solver/round/section.hpp"

namespace colonnade::round {

/// For TE and for TM.
using Polarized = std::array<Complex, 2>;
/// e_r, e_y, e_phi, h_r, h_y and h_phi: the order of Component in the half-plane phi = 0.
using Cylindrical = std::array<Complex, 6>;

/// One term of an integral over kappa: U on an outer face, with the quadrature's weight and kappa in it.
struct Ray {
  Complex kappa;
  Polarized amplitudes;
};

/// The integral of cos^2 m phi round the axis.
constexpr double turn(int order) {
  return order == 0 ? 2 * pi : pi;
}

/// The background in wavelengths, and the heights of the frame's two outer faces.
struct Stack {
  Stack(const Medium& medium, Interval span);

  Complex permittivity(Side side) const { return media[te].permittivity[media[te].outer_layer(side)]; }
  double face(Side side) const { return side == Side::Above ? span.high : span.low; }
  /// That of the nearer face.
  Side side_of(double y) const { return y > span.middle() ? Side::Above : Side::Below; }
  /// The largest kappa that travels there. 0 if the half-space absorbs.
  double opening(Side side) const;
  Complex ky(Side side, Complex kappa) const;
  Polarized admittances(Side side, Complex kappa) const;
  /// Moves kappa a little off a branch point, where an admittance is infinite.
  Complex clear_of_grazing(Complex kappa) const;

  std::array<Medium, 2> media;  ///< For TE and for TM.
  Interval span;
};

/// Each thread needs its own. The stack must outlive it.
class StackWaves {
 public:
  explicit StackWaves(const Stack& stack);
  void tune(Complex kappa);

  struct Tangential {
    Complex value, flux;
  };
  /// U and V on an outer face, for a wave that brings U = 1 to the face `from`.
  Tangential on_face(int family, Side from, Side face) const;
  /// The part of that U which leaves.
  Polarized leaving(Side from, Side face) const;

 private:
  const Stack& stack_;
  std::array<StackSpectrum, 2> spectra_;
};

/// A wave's factors of J_(m - 1), of J_m and of J_(m + 1): one for E and one for H of each.
using BesselFactors = std::array<Complex, 6>;
/// For a wave in a half-space. `way` is 1 if it travels upwards, and -1 if downwards.
BesselFactors bessel_factors(Complex kappa, Complex ky, Complex permittivity, double way,
                             const Polarized& amplitudes);
/// From the factors, each times its Bessel function.
Cylindrical assembled(const BesselFactors& terms);

}  // namespace colonnade::round

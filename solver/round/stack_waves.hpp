// The bare background's waves of one azimuthal order m. With J = J_m(kappa r), D = J' / kappa and
// P = m J / (kappa r), the field along the layers is
//     TE: (e_r, e_phi) = U(y) (P, -D),        TM: (e_r, e_phi) = U(y) (D, -P).
// These shapes are orthonormal under r dr and kappa dkappa. U and its flux V are continuous, and a wave that
// travels upwards has V = i Y U, with the admittance Y = ky in TE and k^2 permittivity / ky in TM.
//
// Fields in an outer half-space, as integrals over kappa. The path runs under the branch points and the poles
// of guided modes, by as much as Bessel functions of the largest radius allow without growing.
#pragma once

#include "solver/background/green/stack.hpp"
#include "solver/interface/solved_round.hpp"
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
  Complex ky(Side side, Complex kappa) const {
    return outgoing_root(wavenumber * std::sqrt(permittivity(side)), kappa);
  }
  Polarized admittances(Side side, Complex kappa) const {
    const Complex across = ky(side, kappa);
    return {across, wavenumber * wavenumber * permittivity(side) / across};
  }
  /// Moves kappa a little off a branch point, where an admittance is infinite.
  Complex clear_of_grazing(Complex kappa) const;

  std::array<Medium, 2> media;  ///< For TE and for TM.
  Interval span;
};

/// Each thread needs its own. The stack must outlive it.
class StackWaves {
 public:
  explicit StackWaves(const Stack& stack)
      : stack_(stack), spectra_{StackSpectrum(stack.media[te], 0), StackSpectrum(stack.media[tm], 0)} {}
  void tune(Complex kappa) {
    for (StackSpectrum& spectrum : spectra_) spectrum.tune(kappa);
  }

  struct Tangential {
    Complex value, flux;
  };
  /// U and V on an outer face, for a wave that brings U = 1 to the face `from`.
  Tangential on_face(int family, Side from, Side face) const;
  /// The part of that U which leaves.
  Polarized leaving(Side from, Side face) const {
    const double incoming = from == face ? 1 : 0;
    return {on_face(te, from, face).value - incoming, on_face(tm, from, face).value - incoming};
  }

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

/// A node of a quadrature of kappa dkappa.
struct PathNode {
  Complex kappa, weight;
};

/// For waves that are spread over `width`, in all, and that travel distances within `travel`. Those may be
/// negative. The path stops at `end`, or before that where nothing is left.
std::vector<PathNode> path_of(const Stack& stack, Side side, double end, double width, Interval travel);

/// The kappa beyond which waves have died out over a distance.
double last_kappa(const Stack& stack, Side side, double distance);

/// Of the field of one order, at the azimuth of a point.
SpaceFields cartesian(int order, const SpacePoint& point, const Cylindrical& field);

/// Waves that travel one way in a half-space.
struct Bundle {
  Side side;
  double way;  ///< 1 is up, and -1 is down.
  std::vector<Ray> rays;
};

void add_fields(const Stack& stack, int order, const Bundle& bundle, std::span<const SpacePoint> points,
                std::span<SpaceFields> out);

/// The largest radius of some points, and the range of their distances beyond a face.
struct Extent {
  double radius = 0;
  Interval distance{HUGE_VAL, -HUGE_VAL};
};
Extent extent_of(const Stack& stack, Side side, std::span<const SpacePoint> points);

}  // namespace colonnade::round

// The exact waves of the bare stack. A wave goes as exp(i kappa h . r) along the layers, with a unit heading
// h, and a = z^ x h lies across it. Its scalar u(z) obeys the equation of solver/background/green/stack.hpp,
// and
//     TE:  E = u a,   H = (kappa u z^ + i u' h) / k,
//     TM:  H = u a,   E = -(kappa u z^ + i u' h) / (k permittivity).
// A current J(z) of that wavenumber sends out, in each family, u(z) = J tested by g(z, .), where J tested by
// v is
//     TE:  the integral of v J_a,        TM:  the integral of (i v' J_h - kappa v J_z) / (k permittivity).
#pragma once

#include <functional>

#include "core/special/legendre.hpp"
#include "solver/background/green/stack.hpp"
#include "solver/posts/waves/waves.hpp"

namespace colonnade::posts {

/// A wave's parts along a, h and z^.
struct WaveParts {
  Complex across, along, axial;
};

class BareStack {
 public:
  /// The medium is in wavelengths. `tolerance` is what all sums of its waves may err by together.
  BareStack(const Medium& medium, double tolerance);

  const std::array<Medium, 2> media;  ///< For each family.
  const double tolerance;             ///< Of each of those sums.
  const double folds;                 ///< The e-folds by which a wave decays to that.

  const std::vector<double>& faces() const { return media[te_family].faces; }
  int layer_at(double z) const { return media[te_family].layer_at(z); }
  int outer_layer(Side side) const { return media[te_family].outer_layer(side); }
  Complex permittivity(int layer) const { return media[te_family].permittivity[layer]; }
  Complex k(int layer) const { return wavenumbers_[layer]; }
  /// The root that decays.
  Complex kz(int layer, Complex kappa) const;
  /// The largest kappa that travels in a half-space. 0 if that absorbs.
  double opening(Side side) const;
  /// The heights of one layer. An outer layer has no end.
  Interval heights_of(int layer) const;
  /// The least range that holds these heights and all faces.
  Interval with_faces(Interval heights) const;
  WaveParts parts_of(int family, int layer, Complex kappa, Wave wave) const;

  /// The e-folds by which a wave decays between two heights, beyond those of a wave along z.
  double decay(Complex kappa, double from, double to) const;
  /// The real kappa at which that reaches `wanted`, or `limit`.
  double kappa_of_decay(double wanted, double from, double to, double limit) const;

  /// The radians by which an integrand turns between two kappas that lie close together.
  using Turning = std::function<double(double, double)>;
  /// That of a wave on its way from some heights to others, by way of the faces.
  Turning turning(Interval from, Interval to) const;
  /// A rule for dkappa between the least and the greatest of the `cuts`, at any of which the integrand may
  /// have a square root's kink. It finds the stack's own branch points and resonances.
  std::vector<Node> real_rule(std::vector<double> cuts, const Turning& turning) const;

 private:
  Vector wavenumbers_;
};

/// The stack at one kappa. Each thread needs its own, and the stack must outlive it.
struct TunedStack {
  explicit TunedStack(const BareStack& stack)
      : families{StackSpectrum(stack.media[te_family], 0), StackSpectrum(stack.media[tm_family], 0)} {}
  void tune(Complex kappa) {
    for (StackSpectrum& family : families) family.tune(kappa);
  }
  Complex kappa() const { return families[te_family].kx(); }

  std::array<StackSpectrum, 2> families;
};

}  // namespace colonnade::posts

// Waves that stand for any light from outside, and for any measurement of what leaves.
//
// Within a post of radius R, J_m(kappa r) / kappa^m is an entire function of kappa^2 that turns slowly. So a
// wave of any kappa up to a limit is a sum of waves at a few fixed kappa, and its profile is a sum of a few
// polynomials in each layer. These "light waves" are all such pairs, at the heights where posts are. They
// need not solve Maxwell's equations, so the exact waves of the stack can be put in, on any path in the
// complex plane. A post's current, tested by them, is all that its plane waves depend on.
#pragma once

#include "core/medium.hpp"
#include "solver/posts/waves/cross_section.hpp"

namespace colonnade::posts {

class LightWaves {
 public:
  /// For posts within these heights and this radius, and for |kappa| up to `highest`.
  LightWaves(const Thickness& thickness, Interval heights, double radius, double highest, double tolerance);

  /// How many there would be.
  static int count_for(const Medium& medium, Interval heights, double radius, double highest,
                       double tolerance);

  /// At each fixed kappa in turn: a TE wave for each of `tangential_heights`, a TM wave with only p for each
  /// of them again, and a TM wave with only e for each of `axial_heights`. Each is 1 at its height.
  const Waves& waves() const { return waves_; }
  int kappa_count() const { return static_cast<int>(kappas_.size()); }
  int per_kappa() const { return static_cast<int>(2 * tangential_heights.size() + axial_heights.size()); }

  /// No axial height lies on a face.
  std::vector<double> tangential_heights, axial_heights;
  const double highest;

  /// A wave with psi = J_m(kappa r) exp(i m phi) is the sum over the fixed kappa, with the same m, of its f
  /// or p at each height times `tangential`, and its e times `axial`.
  struct Weights {
    Vector tangential, axial;
  };
  Weights weights(Complex kappa, int order) const;

 private:
  Vector kappas_;
  Waves waves_;
};

}  // namespace colonnade::posts

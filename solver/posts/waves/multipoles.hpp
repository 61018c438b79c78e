// How the waves round one post are counted and scaled.
//
// A list of amplitudes has the orders m = -M ... M one after another. Within each come the bare stack's
// modes, and then, where the list has them, the waves from outside. What falls on a post is the sum of
//     a[m][j] times the wave j with psi = s J_m(kappa_j r) exp(i m phi).
// What leaves it, t[m][j], is its current tested by the wave with psi = s J_m(kappa_j r) exp(-i m phi), so
// each mode leaves as (i / 4) (t / s) H_m(beta r) exp(i m phi).
//
// The scale s is 1 for a wave from outside. For a mode it is |H_m(beta R)|, with a radius R that holds the
// post. That keeps a, t and the translations between posts near 1, however fast the mode decays.
#pragma once

#include "solver/posts/waves/waves.hpp"

namespace colonnade::posts {

/// The scales of the modes round a circle. s = mantissa(m, j) exp(-Im beta_j radius).
class ModeScales {
 public:
  ModeScales(const Vector& beta, int orders, double radius);

  int orders() const { return orders_; }
  double radius() const { return radius_; }
  double mantissa(int order, int mode) const { return mantissas_[std::abs(order) * modes_ + mode]; }

 private:
  int orders_, modes_;
  double radius_;
  std::vector<double> mantissas_;
};

/// Graf's theorem, for one mode. With the target at `offset` from the source,
///     a[mu] = the sum over m of steps[top + m - mu] t[m] / (mantissa of mu * mantissa of m),
/// where `steps` has 2 top + 1 entries, top is 1 or more, and `radii` is the sum of the two scales' radii.
void translation_steps(Complex beta, Point offset, double radii, std::span<Complex> steps);

}  // namespace colonnade::posts

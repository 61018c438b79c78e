// Bessel functions, and their sums between even grids of radii and of wavenumbers. Real arguments come from
// the C library. A wavenumber that lies a little off the real axis is reached by interpolation from a real
// grid.
#pragma once

#include <array>
#include <cassert>
#include <cmath>

#include "core/algebra/dense.hpp"

namespace colonnade::round {

/// J of the orders m - 1, m and m + 1.
using Bessels = std::array<Complex, 3>;
inline Bessels bessels(int order, double x) {
  return {::jn(order - 1, x), ::jn(order, x), ::jn(order + 1, x)};
}

/// H'(z) / H(z) for the outgoing Hankel function, with z in or near the upper half-plane. The functions
/// themselves would overflow, and are never formed.
Complex hankel_log_slope(int order, Complex z);

/// The points that interpolation takes. Every grid has half as many before its 0.
inline constexpr int taps = 12, ghosts = taps / 2;

struct Taps {
  Index first = 0;
  std::array<Complex, taps> weights;

  Complex of(const Vector& values) const {
    assert(first + taps <= std::ssize(values));
    Complex sum = 0;
    for (int i = 0; i < taps; ++i) sum += weights[i] * values[first + i];
    return sum;
  }
  void spread(Complex value, Vector& onto) const noexcept;
};

/// The points (i - ghosts) step, for i below count.
struct Axis {
  double step = 0;
  Index count = 0;

  /// One that serves up to `end`.
  static Axis covering(double end, double step) { return {step, static_cast<Index>(end / step) + taps + 2}; }
  /// The same for functions that turn no faster than exp(i x rate). They are good to 1e-5, also at Im x = 1 /
  /// rate.
  static Axis resolving(double end, double rate);

  double operator[](Index i) const { return static_cast<double>(i - ghosts) * step; }
  Taps taps_at(Complex x) const;
};

/// One order for arguments from 0 to a limit, to 1e-6 and thirty times faster than the library.
class BesselTable {
 public:
  BesselTable(int order, double limit);
  double operator()(double x) const {
    const auto cell = static_cast<std::size_t>(x * density);
    const double t = x * density - static_cast<double>(cell);
    const std::array<double, 4>& c = cubics_[cell];
    return c[0] + t * (c[1] + t * (c[2] + t * c[3]));
  }

 private:
  static constexpr double density = 16;
  std::vector<std::array<double, 4>> cubics_;
};

/// Bessels of kappa * radius, for complex kappa up to `limit`.
class RadiusBessels {
 public:
  RadiusBessels(int order, double radius, double limit);
  Bessels operator()(Complex kappa) const {
    const Taps near = axis_.taps_at(kappa);
    return {near.of(values_[0]), near.of(values_[1]), near.of(values_[2])};
  }

 private:
  Axis axis_;
  std::array<Vector, 3> values_;
};

/// For each column, out[i] = the sum over j of column[j] J(from[j] to[i]), in about N log^2 N operations.
std::vector<Vector> bessel_sums(int order, const Axis& from, std::vector<Vector> columns, const Axis& to);

}  // namespace colonnade::round

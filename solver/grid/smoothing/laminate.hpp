// Exact averages of a finely layered medium. Across faces with normal x, Dx and Ey are continuous, so
// what averages linearly is Kottke, Farjadpour and Johnson's tau, here with another sign:
//   tau(eps) = (1 / xx, xy / xx, yy - xy^2 / xx).
// The same map with the opposite sign in the last term undoes it. Faces with normal y swap xx and yy.
#pragma once

#include <type_traits>

#include "core/scene.hpp"

namespace colonnade::smoothing {

/// The number itself, or its real part.
template <class Number>
Number as(Complex value) {
  if constexpr (std::is_same_v<Number, double>) {
    return value.real();
  } else {
    return value;
  }
}

/// A symmetric 2 x 2 tensor, or the derivatives of a sum by its three entries.
template <class Number>
struct Symmetric {
  Number xx = 0, xy = 0, yy = 0;

  static Symmetric of(const Permittivity& permittivity) {
    return {as<Number>(permittivity.xx), as<Number>(permittivity.xy), as<Number>(permittivity.yy)};
  }
  Symmetric swapped() const { return {yy, xy, xx}; }
  bool zero() const { return xx == 0.0 && xy == 0.0 && yy == 0.0; }
  Symmetric& operator+=(const Symmetric& other) { return *this = *this + other; }
  friend Symmetric operator+(const Symmetric& a, const Symmetric& b) {
    return {a.xx + b.xx, a.xy + b.xy, a.yy + b.yy};
  }
  friend Symmetric operator-(const Symmetric& a, const Symmetric& b) {
    return {a.xx - b.xx, a.xy - b.xy, a.yy - b.yy};
  }
  friend Symmetric operator*(double s, const Symmetric& t) { return {s * t.xx, s * t.xy, s * t.yy}; }
  friend Number dot(const Symmetric& a, const Symmetric& b) {
    return a.xx * b.xx + a.xy * b.xy + a.yy * b.yy;
  }
};

/// One of the four maps above.
template <bool OnYy, int Sign>
struct TauMap {
  template <class Number>
  [[gnu::always_inline]] Symmetric<Number> operator()(const Symmetric<Number>& tensor) const {
    const Symmetric<Number> t = oriented(tensor);
    const Number inverse = reciprocal(t.xx), ratio = t.xy * inverse;
    return oriented<Number>({inverse, ratio, t.yy + sign * t.xy * ratio});
  }
  /// The derivatives of a sum by the map's argument `tensor`, from those by its result.
  template <class Number>
  [[gnu::always_inline]] Symmetric<Number> pull_back(const Symmetric<Number>& tensor,
                                                     const Symmetric<Number>& by_result) const {
    const Symmetric<Number> t = oriented(tensor), g = oriented(by_result);
    const Number inverse = reciprocal(t.xx), ratio = t.xy * inverse;
    return oriented<Number>({-(g.xx * inverse + g.xy * ratio) * inverse - sign * g.yy * ratio * ratio,
                             g.xy * inverse + 2 * sign * g.yy * ratio, g.yy});
  }

 private:
  static constexpr double sign = Sign;

  template <class Number>
  static Symmetric<Number> oriented(const Symmetric<Number>& t) {
    return OnYy ? t.swapped() : t;
  }
  static double reciprocal(double x) { return 1 / x; }
  static Complex reciprocal(Complex z) {
    return std::conj(z) * (1 / (z.real() * z.real() + z.imag() * z.imag()));
  }
};

inline constexpr TauMap<false, -1> to_tau_x;
inline constexpr TauMap<false, 1> from_tau_x;
inline constexpr TauMap<true, -1> to_tau_y;
inline constexpr TauMap<true, 1> from_tau_y;

}  // namespace colonnade::smoothing

// Exact averages of a finely layered medium. Across faces with normal x, Dx and Ey are continuous, so
// what averages linearly is the tensor swept on xx (Kottke, Farjadpour and Johnson's tau, but for a sign):
//   sweep(eps) = (1 / xx, xy / xx, yy - xy^2 / xx).
// Sweeping again with the opposite sign in the last term undoes it. Faces with normal y swap xx and yy.
#pragma once

#include "core/scene.hpp"

namespace colonnade::smoothing {

/// A symmetric 2 x 2 tensor, or the derivatives of a sum by its three entries.
struct Tensor {
  Complex xx = 0, xy = 0, yy = 0;

  static Tensor of(const Permittivity& permittivity) {
    return {permittivity.xx, permittivity.xy, permittivity.yy};
  }
  Tensor swapped() const { return {yy, xy, xx}; }
  bool zero() const { return xx == 0.0 && xy == 0.0 && yy == 0.0; }
  Tensor& operator+=(const Tensor& other) { return *this = *this + other; }
  friend Tensor operator+(const Tensor& a, const Tensor& b) {
    return {a.xx + b.xx, a.xy + b.xy, a.yy + b.yy};
  }
  friend Tensor operator-(const Tensor& a, const Tensor& b) {
    return {a.xx - b.xx, a.xy - b.xy, a.yy - b.yy};
  }
  friend Tensor operator*(double s, const Tensor& t) { return {s * t.xx, s * t.xy, s * t.yy}; }
  friend Complex dot(const Tensor& a, const Tensor& b) { return a.xx * b.xx + a.xy * b.xy + a.yy * b.yy; }
};

/// One of the four maps above.
struct Sweep {
  bool on_yy = false;
  double sign = -1;

  Tensor operator()(const Tensor& tensor) const {
    const Tensor t = oriented(tensor);
    const Complex inverse = reciprocal(t.xx), ratio = t.xy * inverse;
    return oriented({inverse, ratio, t.yy + sign * t.xy * ratio});
  }
  /// The derivatives of a sum by the map's argument `tensor`, from those by its result.
  Tensor pull_back(const Tensor& tensor, const Tensor& by_result) const {
    const Tensor t = oriented(tensor), g = oriented(by_result);
    const Complex inverse = reciprocal(t.xx), ratio = t.xy * inverse;
    return oriented({-(g.xx * inverse + g.xy * ratio) * inverse - sign * g.yy * ratio * ratio,
                     g.xy * inverse + 2 * sign * g.yy * ratio, g.yy});
  }

 private:
  Tensor oriented(const Tensor& t) const { return on_yy ? t.swapped() : t; }
  static Complex reciprocal(Complex z) {
    return std::conj(z) * (1 / (z.real() * z.real() + z.imag() * z.imag()));
  }
};

inline constexpr Sweep sweep_x{false, -1}, unsweep_x{false, 1}, sweep_y{true, -1}, unsweep_y{true, 1};

}  // namespace colonnade::smoothing

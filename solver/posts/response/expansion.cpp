#include "solver/posts/response/expansion.hpp"

#include <algorithm>
#include <cmath>

#include "solver/posts/waves/cylinder.hpp"

namespace colonnade::posts {
namespace {

/// A wave that has decayed by so many factors of e, to 1e-8, is left out.
constexpr double dead_e_folds = 18;
/// In wavelengths. A point nearer to the centre lies on it.
constexpr double beside_centre = 1e-10;

/// W_m at a point, in a row for each m = -top ... top.
Matrix turned_waves(const RadialWaves& radial, Point point, int top) {
  const double r = std::hypot(point.x, point.y);
  const Matrix z = radial.at(r, top);
  const Complex turn = r > 0 ? Complex(point.x, point.y) / r : 1;
  Matrix found(2 * top + 1, z.columns());
  Complex forward = 1, backward = 1;
  for (int m = 0; m <= top; ++m, forward *= turn, backward *= -std::conj(turn)) {
    for (int j = 0; j < z.columns(); ++j) {
      found[top + m][j] = forward * z[m][j];
      found[top - m][j] = backward * z[m][j];
    }
  }
  return found;
}

/// psi and its slopes, from the sums of c W_m, c W_(m-1) and c W_(m+1).
std::array<Complex, 3> with_slopes(Complex kappa, Complex own, Complex below, Complex above) {
  return {own, 0.5 * kappa * (below - above), Complex(0, 0.5) * kappa * (below + above)};
}

Expansion scaled_modes(const RadialWaves& radial, const ModeScales& scales, std::span<const Complex> list) {
  const int orders = scales.orders();
  const Index stride = std::ssize(list) / (2 * orders + 1);
  Expansion found{radial, Matrix(2 * orders + 1, radial.waves->count())};
  for (int row = 0; row <= 2 * orders; ++row) {
    for (int j = 0; j < found.amplitudes.columns(); ++j) {
      const double size = scales.mantissa(row - orders, j);
      found.amplitudes[row][j] = list[row * stride + j] * (radial.outgoing ? Complex(0, 0.25 / size) : size);
    }
  }
  return found;
}

}  // namespace

Matrix RadialWaves::at(double r, int top) const {
  const Vector& kappa = waves->kappa;
  Matrix found(top + 1, waves->count());
  Vector z(top + 1);
  std::array<Complex, 2> first_hankels;
  for (int j = 0; j < waves->count(); ++j) {
    const double exponent = kappa[j].imag() * (outgoing ? radius - r : r - radius);
    if (exponent < -dead_e_folds) continue;
    if (j == 0 || kappa[j] != kappa[j - 1]) {
      if (outgoing)
        scaled_hankels(kappa[j] * std::max(r, beside_centre), z);
      else if (r > beside_centre)
        scaled_bessels(kappa[j] * r, z, first_hankels);
      else
        z[0] = 1;
      const double growth = std::exp(exponent);
      for (Complex& value : z) value *= growth;
    }
    for (int m = 0; m <= top; ++m) found[m][j] = z[m];
  }
  return found;
}

LocalWaves Expansion::at(Point point) const {
  const Matrix w = turned_waves(radial, point, orders() + 1);
  LocalWaves found{radial.waves, std::vector<std::array<Complex, 3>>(w.columns())};
  for (int j = 0; j < w.columns(); ++j) {
    Complex own = 0, below = 0, above = 0;
    for (int row = 0; row < amplitudes.rows(); ++row) {
      below += amplitudes[row][j] * w[row][j];
      own += amplitudes[row][j] * w[row + 1][j];
      above += amplitudes[row][j] * w[row + 2][j];
    }
    found.potentials[j] = with_slopes(radial.waves->kappa[j], own, below, above);
  }
  return found;
}

Expansion outgoing_modes(const Waves& modes, const ModeScales& scales, std::span<const Complex> leaving) {
  return scaled_modes({&modes, true, scales.radius()}, scales, leaving);
}

Expansion regular_modes(const Waves& modes, const ModeScales& scales, std::span<const Complex> falling) {
  return scaled_modes({&modes, false, scales.radius()}, scales, falling);
}

Matrix tested_by_orders(const PointCurrent& current, const RadialWaves& radial, int orders) {
  const Matrix w = turned_waves(radial, {current.at.x, current.at.y}, orders + 1);
  const std::vector<std::array<Complex, 3>> tests = current.tested_by(*radial.waves);
  Matrix found(2 * orders + 1, w.columns());
  for (int m = -orders; m <= orders; ++m) {
    // Z_m exp(-i m phi) = (-1)^m W_-m.
    const int row = orders + 1 - m;
    for (int j = 0; j < w.columns(); ++j) {
      const auto psi = with_slopes(radial.waves->kappa[j], w[row][j], w[row - 1][j], w[row + 1][j]);
      const Complex sum = tests[j][0] * psi[0] + tests[j][1] * psi[1] + tests[j][2] * psi[2];
      found[orders + m][j] = m % 2 == 0 ? sum : -sum;
    }
  }
  return found;
}

Expansion direct_field(const PointCurrent& current, const RadialWaves& modes, int orders) {
  Expansion found{modes, tested_by_orders(current, {modes.waves, !modes.outgoing, modes.radius}, orders)};
  for (Complex& value : found.amplitudes.values()) value *= Complex(0, 0.25);
  return found;
}

}  // namespace colonnade::posts

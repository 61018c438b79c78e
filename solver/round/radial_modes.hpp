// Polynomials along the radius of one segment. With c its middle, h its half-width, delta = h / c and
// r = c rho = c (1 + delta t), a mode with z = beta h and the azimuthal order m has the energy
//     TM:  c / h     times the integral of (b'^2 + (m delta b / rho)^2 - z^2 b^2) rho dt,
//     TE:  1 / (h c) times the integral of (m delta a + v')^2 / rho - z^2 (a^2 rho + v^2 / rho) dt,
// where a = c A_r and v = r A_phi. section.hpp says what b and A are. Both depend on the segment only
// through delta. The inner polynomials are combined so that they are orthogonal for every z. A mode's
// response is then a sum of simple poles, which needs no Bessel function and is as good for a fast mode as
// for a slow one.
#pragma once

#include <array>
#include <map>
#include <vector>

namespace colonnade::round {

/// Functions 0 and 1 are 1 at the left and at the right end. The others vanish at both, and have a mass of 1.
struct RadialFamily {
  int count = 0;
  int coupled = 0;  ///< The functions from this one on are gradients, which touch neither end's function.
  std::vector<double> rows;

  const double* row(int number) const { return rows.data() + static_cast<std::size_t>(number) * count; }
  const double* eigenvalues() const { return row(0); }
  /// Between each function and an end's.
  const double* stiffness(int end) const { return row(1 + end); }
  const double* mass(int end) const { return row(3 + end); }
  /// Each function's Legendre coefficient of a, or of b'.
  const double* radial(int term) const { return row(5 + 2 * term); }
  /// That of v, or of b.
  const double* value(int term) const { return row(6 + 2 * term); }
};

/// For TE and for TM.
using RadialModes = std::array<RadialFamily, 2>;

/// With delta = 1 the segment is a disc, and function 0 is zero.
RadialModes radial_modes(int order, int degree, double delta);

/// The same by interpolation in delta, which is a hundred times faster. It serves all but the innermost
/// segments.
class RadialTables {
 public:
  explicit RadialTables(int order);

  bool serve(double delta) const { return delta <= widest_; }
  void prepare(int degree);
  /// Only the first `terms` Legendre coefficients are written. Safe to call from many threads.
  void interpolate(int degree, double delta, int terms, RadialModes& out) const;

 private:
  static constexpr int nodes = 8;
  double node(int number) const;

  int order_;
  double widest_;
  std::map<int, std::array<RadialModes, nodes>> tables_;
};

}  // namespace colonnade::round

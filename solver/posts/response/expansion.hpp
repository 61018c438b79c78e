// Waves round one centre. Wave j has the potential
//     psi_j = the sum over m of c[m][j] Z_m(kappa_j r) exp(i m phi).
// Beyond a circle of the radius R, Z_m = H_m exp(Im kappa R), and within it Z_m = J_m exp(-Im kappa R).
// With W_m = Z_m exp(i m phi), the slopes d / dx + i d / dy and d / dx - i d / dy turn W_m into
// -kappa W_(m+1) and kappa W_(m-1).
#pragma once

#include "solver/posts/response/point_current.hpp"
#include "solver/posts/response/scatterer.hpp"

namespace colonnade::posts {

/// The functions Z_m of some waves.
struct RadialWaves {
  const Waves* waves = nullptr;
  bool outgoing = false;
  double radius = 0;

  /// A row for each order from 0 to `top`, which is 1 or more.
  Matrix at(double r, int top) const;
};

struct Expansion {
  RadialWaves radial;
  Matrix amplitudes;  ///< c, with a row for each m = -M ... M.

  int orders() const { return amplitudes.rows() / 2; }
  LocalWaves at(Point point) const;
};

/// The modes in a list of amplitudes t or a of waves/multipoles.hpp.
Expansion outgoing_modes(const Waves& modes, const ModeScales& scales, std::span<const Complex> leaving);
Expansion regular_modes(const Waves& modes, const ModeScales& scales, std::span<const Complex> falling);

/// The current tested by each wave with psi = Z_m exp(-i m phi), in a row for each m.
Matrix tested_by_orders(const PointCurrent& current, const RadialWaves& radial, int orders);
/// The direct field of a current that lies on the other side of the circle.
Expansion direct_field(const PointCurrent& current, const RadialWaves& modes, int orders);

}  // namespace colonnade::posts

// The waves that the solver for posts is written in. Lengths are in wavelengths, k = 2 pi, and z is up.
//
// Across the thickness, E along the layers lies in the basis N of solver/thickness/basis.hpp, and E along z
// in the broken basis D that holds N's slopes. A wave is a profile across the thickness, times a potential
// psi that obeys Helmholtz's equation in the plane, with the wavenumber kappa:
//     TE:  E = f(z) (grad psi x z^) / kappa,
//     TM:  E = p(z) grad psi / kappa + e(z) psi z^,        and H = curl E / (i k).
// The modes of a cross-section are such waves, with kappa = beta. They are scaled so that a current J, with
//     curl curl E - k^2 permittivity E = J,
// sends out each mode of order m as (i / 4) t H_m(beta r) exp(i m phi), where t is the integral of J . E for
// that mode's E with psi = J_m(beta r) exp(-i m phi). This t is called "J tested by the wave".
#pragma once

#include <algorithm>

#include "solver/thickness/basis.hpp"

namespace colonnade::posts {

using walls::both_sides;
using walls::index_of;
using walls::outward;
using walls::wavenumber;

/// Stands for kappa = 0, as at normal incidence. Its square is far below any accuracy.
inline constexpr double least_kappa = 1e-5;

/// The places of TE and TM in a list of the two.
inline constexpr int te_family = 0, tm_family = 1;

/// The highest refractive index of a dielectric, and at least 1. Light does not enter a metal.
inline double densest_index(const Vector& permittivities) {
  double index = 1;
  for (const Complex each : permittivities) index = std::max(index, std::sqrt(each).real());
  return index;
}

/// A list of waves. Each is a row of the two matrices.
struct Waves {
  Vector kappa;
  std::vector<bool> is_tm;
  Matrix tangential;  ///< f or p, at the nodes of N.
  Matrix axial;       ///< e, at the nodes of D. It is zero for TE.

  int count() const { return static_cast<int>(kappa.size()); }
};

/// Some waves on an upright wall, in the modes of one cross-section. Let n be the wall's outward normal, and
/// tau = z^ x n. The field along the wall is that of modes whose potentials have these values and slopes:
///     psi_j = value[w][j] psi,
///     d psi_j / dn = slope[w][j] times d psi / dn in w's own family, and d psi / dtau in the other.
/// In these terms, the integral of (E1 x curl E2 - E2 x curl E1) . n over the wall is the sum over j of the
/// integrals of psi1_j d psi2_j / dn - psi2_j d psi1_j / dn round it.
struct WallData {
  Matrix value, slope;
};

}  // namespace colonnade::posts

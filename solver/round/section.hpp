// A cross-section of a round device. For the azimuthal order m, with phi from +x towards +z,
//     E = (e_r cos m phi, e_y cos m phi, e_phi sin m phi),
//     H = (h_r sin m phi, h_y sin m phi, h_phi cos m phi).
// e_r and e_phi lie in the basis N of solver/thickness/basis.hpp, and e_y in the broken basis D that holds
// N's slopes. Any such field is, in one way only,
//     (e_r, e_phi) = sum of f_j(y) A_j(r) + sum of p_l(y) (b_l', -m b_l / r),
//     e_y = sum of q_l(y) b_l(r),
// where f are the TE modes of the plane wall solver, and (p, q) the TM modes. Its energy has no term that
// joins two modes. A wall's unknowns are v = r A_phi and b, and in those the links do not depend on the
// radius.
#pragma once

#include "solver/chain/section.hpp"
#include "solver/round/bessel.hpp"
#include "solver/thickness/vector_modes.hpp"

namespace colonnade::round {

using walls::both_sides;
using walls::BrokenBasis;
using walls::combined;
using walls::index_of;
using walls::outward;
using walls::wavenumber;

/// The families, in the order of a wall's unknowns.
inline constexpr int te = 0, tm = 1;

/// Complex values with their parts apart, for vector instructions.
struct Split {
  std::vector<double> re, im;

  Split() = default;
  explicit Split(const Vector& values) {
    for (const Complex value : values) re.push_back(value.real()), im.push_back(value.imag());
  }
  Complex operator[](std::size_t i) const { return {re[i], im[i]}; }
};

struct ModeFamily {
  int first = 0, count = 0;    ///< Among a wall's unknowns.
  Split squares;               ///< beta^2.
  std::array<Split, 2> faces;  ///< f or p on the outer faces.
};

/// The modes at one height.
struct Profiles {
  std::array<Vector, 2> tangential;  ///< f, and p.
  std::array<Vector, 2> magnetic;    ///< f', and p' - q, which give H along the layers.
  Vector axial;                      ///< q.
};

class RoundSection {
 public:
  RoundSection(const walls::Basis& basis, const BrokenBasis& broken, const walls::Section& plane);

  const walls::Section& plane;
  std::array<ModeFamily, 2> families;
  double fastest = 0;  ///< The largest |beta|.

  /// `smeared` is as in Basis::smeared_at.
  Profiles profiles(double y, bool smeared) const;
  /// O, with this section's unknowns = O times those of `next`.
  Matrix link(const RoundSection& next, int order) const;
  /// What each mode sees of an endless segment that begins at `radius`.
  Vector endless(int order, double radius) const;

 private:
  const walls::Basis& basis_;
  const BrokenBasis& broken_;
  Matrix tangential_, magnetic_, axial_, axial_inverse_;  ///< Of the TM modes, which are columns.
};

}  // namespace colonnade::round

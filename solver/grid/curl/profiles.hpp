// Profiles Q across the thickness for Hz, on which the factors are Galerkin's method for
//   (G^-1 - D^T chi' D) u = f.
// Relaxation finds what they leave out, but not in the outer rows, beyond which it would have to know the
// field. So each outer row is a profile of its own.
//
// The tree holds Q^T G Q, whose inverse is not Q^T G^-1 Q but its Schur complement: it lets the background,
// but not the material, yield in the directions that Q leaves out. The difference acts only over a few cells,
// so each leaf adds it back from the finite differences. Without it the factors could even be singular.
#pragma once

#include <algorithm>

#include "solver/grid/hbs/basis.hpp"
#include "solver/grid/hbs/plan.hpp"

namespace colonnade::curl {

/// For each row: whether it has an Ey, and an Ex on either side.
std::vector<bool> inner_rows(const CurlForm& form);

class Profiles {
 public:
  Profiles(const CurlForm& form, const hbs::TypicalSources& sources);

  /// The even number of profiles that leave out no more than the share `loss` of the scattered E.
  Index count_for(double loss) const {
    const Index count = std::count(inner_.begin(), inner_.end(), false) + basis_.count_for(loss);
    return count + count % 2;
  }

  hbs::LeafBasis leaf_basis(Index count) const;

 private:
  Matrix orthonormal(Index inner_count) const;

  CurlForm form_;
  std::vector<bool> inner_;
  Matrix from_gradient_;     ///< To Hz, from coordinates for the inner rows in which its size is E's.
  hbs::ProfileBasis basis_;  ///< In those coordinates.
};

}  // namespace colonnade::curl

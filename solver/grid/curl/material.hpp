// The material as it answers F = (1 + local chi) E, which is the displacement over the background's
// permittivity. In the curl form the equation is then
//   F = E_inc + D G D^T (chi' F),   chi' = chi (1 + local chi)^-1,   E = F - local chi' F.
#pragma once

#include "solver/grid/contrast.hpp"
#include "solver/grid/curl/differences.hpp"

namespace colonnade::curl {

/// chi'. It is exact without links. With them the true one joins all slots, and this one, which keeps the
/// same links, serves only as a preconditioner. It has no link to a column beyond the last, and nothing in a
/// slot without a difference.
template <class Real>
Contrast displacement_contrast(const Differences<Real>& differences, const Contrast& contrast);

}  // namespace colonnade::curl

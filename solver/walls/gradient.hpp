// The G of solver/chain/gradient.hpp. With u and q = M u' on a wall, and A and p the adjoint's,
//     G(section) = A^T K u + p^T M^-1 q,
// which in that section's amplitudes is the sum of beta^2 A u + A' u'.
#pragma once

#include "solver/chain/gradient.hpp"
#include "solver/walls/interior.hpp"

namespace colonnade::walls {

/// All that it is given must outlive it.
FieldPair field_pair(ChainView view, Links& links, Solved forward, Solved adjoint);

}  // namespace colonnade::walls

// A measurement is minus the stationary value of an integral along the radius, in the field and the adjoint
// field. So the G of solver/chain/gradient.hpp is minus that integral's Hamiltonian. With a tilde for the
// adjoint, pi for the fluxes and (g_r, g_phi) for a mode's share in the faces' current, each mode adds to
// that
//     TE:  -r pi pi~ + beta^2 (r A_r A_r~ - v v~ / r) - g_phi v~ - g_phi~ v,
//     TM:  -r b' b'~ + (m^2 / r - beta^2 r) b b~ + m (g_phi b~ + g_phi~ b),
// with A_r = (m pi / r - g_r) / beta^2 and b' = pi / r + g_r.
#pragma once

#include "solver/chain/gradient.hpp"
#include "solver/round/annulus.hpp"

namespace colonnade::round {

/// All that it is given must outlive it.
walls::FieldPair field_pair(const RoundChain& chain, Solved forward, Solved adjoint);

}  // namespace colonnade::round

// A measurement is minus the stationary value of an integral along the radius, in the field and the adjoint
// field. So it changes with a wall's place by the jump in that integral's Hamiltonian. With a tilde for the
// adjoint, pi for the fluxes and (g_r, g_phi) for a mode's share in the faces' current, each mode adds
//     TE:  -r pi pi~ + beta^2 (r A_r A_r~ - v v~ / r) - g_phi v~ - g_phi~ v,    A_r = (m pi / r - g_r) /
//     beta^2, TM:  -r b' b'~ + (m^2 / r - beta^2 r) b b~ + m (g_phi b~ + g_phi~ b),     b' = pi / r + g_r.
// The same jump inside a segment, to the other cross-section, is the gain from opening a ring or a gap there.
#pragma once

#include "solver/round/elimination.hpp"

namespace colonnade::round {

/// Both add Re of the rate for each wavelength, from this process's segments. The chain needs its crossings.
void add_edge_gradient(const RoundChain& chain, Solved forward, Solved adjoint, Edges& gradient);
void add_sliver_gains(const RoundChain& chain, walls::Layout& layout, int row, const walls::Lattice& places,
                      Solved forward, Solved adjoint, std::vector<double>& gains);

}  // namespace colonnade::round

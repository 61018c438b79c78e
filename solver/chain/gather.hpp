// Puts together what the processes and the mirror's two halves hold in parts. All members of the team call
// these.
#pragma once

#include "solver/chain/chain_field.hpp"
#include "solver/walls/loads.hpp"

namespace colonnade::walls {

/// One patch that covers the lattice, and both ends.
Traces gathered(ChainView view, const Traces& own, const Team& team);

/// The field on the whole chain, in the first process. The others get one without segments.
ChainField gathered(const Packings& packings, Index segments, const ChainField& own, const Team& team);

}  // namespace colonnade::walls

// The last step of a small round lens's start. Its few zones are periodic nowhere, and its rings must bring
// TE and TM into one phase, which leaves very many poor optima. But a solve of the whole lens takes a
// millisecond. So the edges in a window are redrawn at random and optimized briefly, and kept if the lens
// gains.
#pragma once

#include "design/optimizers/vectors.hpp"
#include "design/starts/designed_start.hpp"

namespace colonnade {

/// Whether the row is the only one, has no pitch, and is small enough.
bool suits_ring_search(const Problem& problem, const StartRegion& row);

/// The best lens that it finds from these edges and from zone plates.
Values search_rings(const Problem& problem, const StartRegion& row, const Values& edges, int seed,
                    const StartProgress& progress);

/// About what that takes on one core.
double ring_search_seconds(const Problem& problem, const StartRegion& row);

}  // namespace colonnade

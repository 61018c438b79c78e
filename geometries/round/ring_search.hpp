// The last step of a small round lens's start. Its few zones are periodic nowhere, and its rings must bring
// TE and TM into one phase, which leaves very many poor optima. But a solve of the whole lens takes a
// millisecond. So the edges in a window are redrawn at random and optimized briefly, and kept if the lens
// gains.
#pragma once

#include "design/starts/starts.hpp"

namespace colonnade {

/// Whether the row is the only one of a round problem that is small enough.
bool suits_ring_search(const Problem& problem, const StartRow& row);

/// The best lens that it finds from these edges and from zone plates.
std::vector<double> search_rings(const Problem& problem, const StartRow& row,
                                 const std::vector<double>& edges, int seed, const StartWatch& watch);

/// About what that takes on one core.
double ring_search_seconds(const Problem& problem, const StartRow& row);

}  // namespace colonnade

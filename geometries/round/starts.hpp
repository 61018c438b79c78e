// The start of a round job with a dipole: a disc, and rings at the pitch of the guided wave. That is Bragg's
// second order, so they send the wave back to the disc, and out along the axis.
#pragma once

#include "design/starts/starts.hpp"

namespace colonnade {

bool suits_bullseye(const Problem& problem);
int bullseye_rivals(const Problem& problem, const StartRow& row);

/// Attempts differ by the disc's radius, which decides whether the returning wave is in phase with the
/// dipole.
Edges bullseye_start(const Problem& problem, std::span<const StartRow> rows, int attempt,
                     const StartWatch& watch);

}  // namespace colonnade

// The `coupler` start. With t and a of grating_cells.hpp, and g the beam's field in the waveguide, a grating
// couples the amplitude
//     sum over cells j of   a_j g(u_j) exp(i beta u_j) t_0 ... t_(j-1).
// It is apodized by choosing the cells that make the sum of those terms' sizes largest, and phase-matched by
// placing each where its term has the phase of the first.
#pragma once

#include "design/starts/starts.hpp"

namespace colonnade {

/// Whether a case couples a guided mode to a Gaussian beam, either way.
bool suits_coupler(const Problem& problem);

/// Rows that lie over one another are staggered, so that they send the light towards the beam alone.
Edges coupler_start(const Problem& problem, std::span<const StartRow> rows, int attempt,
                    const StartWatch& watch);
double coupler_seconds(const Problem& problem, std::span<const StartRow> rows);

/// The values that the free numbers start from. Where one moves the beam along x, and the regions would cut
/// the beam off, it brings the beam within them.
std::vector<double> coupler_numbers(const Problem& problem);

}  // namespace colonnade

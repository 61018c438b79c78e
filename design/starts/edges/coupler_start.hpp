// The `coupler` start. With t and a of grating_cells.hpp, and g the beam's field in the waveguide, a grating
// couples the amplitude
//     sum over cells j of   a_j g(u_j) exp(i beta u_j) t_0 ... t_(j-1).
// It is apodized by choosing the cells that make the sum of those terms' sizes largest, and phase-matched by
// placing each where its term has the phase of the first.
#pragma once

#include "design/starts/designed_start.hpp"

namespace colonnade {

/// Rows that lie over one another are staggered, so that they send the light towards the beam alone.
extern const DesignedStart coupler_start;

}  // namespace colonnade

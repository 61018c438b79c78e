// Rectangles and upright pillars, solved exactly between their edges. Nothing varies along x there, so the
// field is a sum of each cross-section's modes, and only the walls between them have unknowns. docs/method.md
// is the overview. solver/thickness has the frame and the basis, and solver/chain a design's segments and
// their elimination. The files here, in the order of a solve:
//
//     loads, interior         sources and measurements
//     bare_solve              what they give without the device
//     discretization          a design's solves
//     gradient                derivatives by the edges
//     solution, outer_waves   what the monitors see
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

const Solver& wall_solver();

}  // namespace colonnade

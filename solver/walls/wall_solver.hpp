// Rectangles and upright pillars, solved exactly between their edges. Nothing varies along x there, so the
// field is a sum of each cross-section's modes, and only the walls between them have unknowns. docs/method.md
// is the overview. solver/thickness has the frame and the basis, and solver/chain a design's segments and
// their elimination. The files here, in the order of a solve:
//
//     loads                   sources and measurements
//     interior                the passes over the segments: loads, traces and derivatives by the edges
//     discretization          a design's solves, and the bare background's
//     solution, outer_waves   what the monitors see
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

const Solver& wall_solver();

namespace walls {

std::unique_ptr<Discretization> discretize(Setting setting, double level);
/// How many sources share one pass over the factors of a chain with so many segments.
std::size_t block_size(double segments);

}  // namespace walls
}  // namespace colonnade

// Periodic structures on walls: the chain of segments of one cell, closed on itself by the Bloch phase.
// docs/periodic.md is the overview. Lengths are in wavelengths. The files, in the order of a solve:
//
//     tiling             the scene as rectangles
//     diffraction        the orders of one plane wave
//     cell_model         the basis across the thickness, and the modes of each cross-section
//     cell, bloch_field  a design's segments, and the field that solves them
//     measurements       measurements as loads, and their derivatives by the edges
//     solution           what the monitors see
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

/// For settings that have a period, and plane waves as their sources.
const Solver& periodic_solver();

}  // namespace colonnade

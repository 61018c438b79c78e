// Rectangles and upright pillars, solved exactly between their edges. Nothing varies along x there, so the
// field is a sum of each cross-section's modes, and only the walls between them have unknowns. docs/method.md
// is the overview. The files, in the order of a solve:
//
//     frame, painting         the box, and the scene's cross-sections
//     crystals                one number for each material, birefringent or not
//     basis_plan, absorber    the choice of basis across the thickness
//     grading, corners        finer elements where the field is singular
//     doubts                  where even those cannot converge
//     basis, section          its matrices, and each cross-section's modes
//     loads, interior         sources and measurements
//     bare_solve              what they give without the device
//     layout, couplings       a design's chain of segments, and what joins their ends
//     factors, lanes          its sweep
//     gradient                derivatives by the edges
//     solution, outer_waves   what the monitors see
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

const Solver& wall_solver();

}  // namespace colonnade

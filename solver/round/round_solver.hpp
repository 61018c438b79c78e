// The wall solver for round devices. docs/method.md is the overview. The files, in the order of a solve:
//
//     model                   the frame and the basis, which are the plane solver's
//     section                 each cross-section's TE and TM modes
//     radial_modes, annulus   the field along one segment
//     stack_waves, bessel     the bare background's waves, and the fields that they sum to far from the faces
//     incident, supply        sources, and the power that they bring
//     loads, load_maker       sources and measurements as loads
//     discretization          a design's solves
//     gradient                derivatives by the edges
//     solution                what the monitors see
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

const Solver& round_solver();

}  // namespace colonnade

// Shapes of one material each, solved on their outlines alone. The unknowns are u and its flux q there, and
// each side of an outline gives one equation: Green's formula for the region on that side. Nothing is
// smoothed and no curve is a staircase, so a metal's skin and its plasmons cost little. The system is dense,
// which suits devices of up to some tens of wavelengths. It gives no gradients. The files, in the order of a
// solve:
//
//     boundary          the regions, and the arcs between them
//     mesh              panels and their nodes
//     potentials        the singular part of Green's formula, and the fields that follow from the unknowns
//     echo              the rest of that formula, in a layered background
//     discretization    the dense system
//     finite, periodic  the solves without and with a period, and what objectives and monitors see of them
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

const Solver& boundary_solver();

}  // namespace colonnade

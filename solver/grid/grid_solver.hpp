// The volume integral equation on a uniform grid, by the fast direct solver of Xue et al. It takes any shape
// and any tensor. Its level is the number of points for each vacuum wavelength.
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

const Solver& grid_solver();

}  // namespace colonnade

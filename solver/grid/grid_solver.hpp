// The volume integral equation on a uniform grid, by the fast direct solver of Xue et al. It takes any shape
// and any tensor. Its level is the number of points for each vacuum wavelength.
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

/// The kernel has a block of this size squared for each distance.
inline constexpr double most_grid_rows = 1e4;

const Solver& grid_solver();

}  // namespace colonnade

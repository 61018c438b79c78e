// The two kinds of column kernel that make_kernel chooses between.
#pragma once

#include "solver/grid/kernel/kernel.hpp"

namespace colonnade {

/// The longest distance that a response involves. The solver pads its tree to twice the grid at most.
inline double kernel_reach(const Grid& grid) {
  return static_cast<double>(2 * grid.columns + 18) * grid.spacing;
}

/// T = k0^2 h^2 G, with the corrections of duan_rokhlin.hpp around the singular sample.
std::shared_ptr<const ColumnKernel> make_te_kernel(const Medium& medium, const Grid& grid, int order);

/// The Yee grid's kernel, described in tm_kernel.cpp.
std::shared_ptr<const ColumnKernel> make_tm_kernel(const Medium& medium, const Grid& grid);

}  // namespace colonnade

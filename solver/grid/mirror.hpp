// An even field on the grid, of which only the right half is solved for.
#pragma once

#include "solver/grid/field.hpp"
#include "solver/grid/grid.hpp"
#include "solver/interface/symmetry.hpp"

namespace colonnade {

/// Fills the columns at x < 0 of an even field from those at x > 0.
void fill_left_half(const Grid& grid, Field& field);

/// The first column at x > 0.
Index middle_column(const Grid& grid);

}  // namespace colonnade

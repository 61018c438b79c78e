// The spectra S(kx) of the grid's sheets of current, which sheets.hpp defines.
#pragma once

#include <vector>

#include "core/fourier/chirp_sum.hpp"
#include "solver/grid/field.hpp"
#include "solver/grid/grid.hpp"

namespace colonnade {

/// S for each kx (the outer index) and each slot, from `count` columns, with x measured from `origin`.
std::vector<Complex> sheet_spectra(const Grid& grid, const Field& polarization, Index first, Index count,
                                   double origin, const Progression& wavenumbers);

}  // namespace colonnade

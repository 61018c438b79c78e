// A point well inside the grid, in TE, is read by interpolating the solver's own field, T (chi E), with a
// polynomial through 12 x 12 nodes. So it keeps the order of the quadrature, however high. By reciprocity
//   E_meas = sum over the nodes of weight * (T's response to that node),
// which is needed only on the nearest columns: further away it is the Green's function of the point.
#pragma once

#include "solver/grid/kernel/kernel.hpp"
#include "solver/grid/waves/tiled_field.hpp"

namespace colonnade {

/// Replaces the nearest columns of a point's measuring wave, if the nodes round it lie in one layer of the
/// whole grid. Otherwise it returns the wave as it is.
FieldSampler with_lattice_core(FieldSampler wave, Point at, Component component, const Medium& medium,
                               const Grid& grid, const ColumnKernel& kernel);

}  // namespace colonnade

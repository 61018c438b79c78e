// The unit cells of a lattice of circular posts, and the one that serves each phase best.
#pragma once

#include "design/starts/starts.hpp"

namespace colonnade {

struct LibraryCell {
  double diameter = 0;
  /// Of the zeroth order, in the polarization that falls on it. Its square is an efficiency.
  Complex amplitude;
  double astray = 0;  ///< The efficiency of the zeroth order on the other side.
};

/// Cells evenly spaced over a region's diameters, each solved as an endless lattice under this wave.
std::vector<LibraryCell> solve_cells(const Problem& problem, std::size_t which, std::size_t region,
                                     const SpaceWave& wave, Side towards, const StartProgress& progress);
/// About what that takes on one core.
double cell_seconds(const Problem& problem, std::size_t which, std::size_t region);

/// For so many phases, evenly spaced from 0, the cell that has the most light in that phase. It may lie
/// between two cells of the library. Resonant cells are left out, and so are those that are wider than a full
/// turn of phase needs. Light that goes astray counts against a cell twice more: it shows a resonance near
/// by, where a post depends on its neighbours, and in a lens those differ from it.
std::vector<LibraryCell> cells_by_phase(const std::vector<LibraryCell>& library, int phases);

}  // namespace colonnade

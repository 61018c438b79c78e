// The cells of the Yee grid across a column. Hz lies at their centres, at the x of Ex and the height of Ey.
// The Ex rows and the background's faces bound them, so each cell lies in one layer.
#pragma once

#include <vector>

#include "solver/grid/grid.hpp"

namespace colonnade {

struct YeeCell {
  double y = 0, height = 0;
  Complex permittivity;
};

struct YeeCells {
  /// Rising and without gaps. Cells of the grid's spacing continue the first and last without end.
  std::vector<YeeCell> cells;
  /// For each slot: the cell of an Ey, or the cell under an Ex.
  std::vector<int> of_slot;

  /// The integral of the permittivity from the centre of a cell to that of the next.
  Complex resistance(int cell) const {
    const YeeCell &below = cells[cell], &above = cells[cell + 1];
    return (below.permittivity * below.height + above.permittivity * above.height) / 2.0;
  }
};

YeeCells yee_cells(const Medium& medium, const Grid& grid);

}  // namespace colonnade

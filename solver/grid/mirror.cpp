#include "solver/grid/mirror.hpp"

#include <cmath>

#include "core/machine/parallel.hpp"

namespace colonnade {

void fill_left_half(const Grid& grid, Field& field) {
  constexpr Index columns_per_task = 1024;
  const Index middle = middle_column(grid);
  parallel_for(middle, columns_per_task, [&](Index begin, Index end) {
    std::vector<Complex> values(grid.slots.size());
    for (Index column = begin; column < end; ++column) {
      for (int slot = 0; slot < grid.slot_count(); ++slot) {
        const bool odd = grid.slots[slot].component == Component::Ey;  // And half a cell to the left.
        values[slot] = (odd ? -1.0 : 1.0) * field.at(2 * middle - column - (odd ? 0 : 1), slot);
      }
      field.write(column, values);
    }
  });
}

Index middle_column(const Grid& grid) {
  return std::lround(0.5 - grid.first_x / grid.spacing);
}

}  // namespace colonnade

// The grid: identical columns, a spacing apart, each with the same slots for the unknown field.
#pragma once

#include <vector>

#include "core/medium.hpp"
#include "core/scene.hpp"

namespace colonnade {

/// One unknown of a column. TE has Ez slots. TM has Ex and Ey slots, staggered.
struct Slot {
  Component component = Component::Ez;
  double y = 0;
  double shift = 0;  ///< From the column's x, in cells: 0 or -1/2.
  int layer = 0;     ///< The background layer that it lies in.
};

struct Grid {
  double spacing = 0;
  double first_x = 0;  ///< The x of column 0. Every column lies at an odd multiple of half the spacing.
  Index columns = 0;
  std::vector<Slot> slots;  ///< Heights that no shape can reach have none.

  int slot_count() const { return static_cast<int>(slots.size()); }
  double x(Index column, double shift = 0) const {
    return first_x + (static_cast<double>(column) + shift) * spacing;
  }
  /// The same grid, cut down to `count` columns from `first`.
  Grid window(Index first, Index count) const { return {spacing, x(first), count, slots}; }
};

/// A grid that holds the scene with any edges, at `resolution` points per vacuum wavelength or a few more.
Grid make_grid(const Medium& medium, const Scene& scene, double resolution);

/// The resolution at which fields err by less than 1%.
double default_resolution(const Medium& medium, const Scene& scene);

}  // namespace colonnade

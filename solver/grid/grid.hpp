// The grid: identical columns, a spacing apart, each with the same slots for the unknown field.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "core/reach.hpp"
#include "solver/background/green/green.hpp"

namespace colonnade {

/// One unknown of a column. TE has Ez slots. TM has Ex and Ey slots, staggered.
struct Slot {
  Component component = Component::Ez;
  double y = 0;
  double shift = 0;  ///< From the column's x, in cells: 0 or -1/2.
  int layer = 0;     ///< The background layer that it lies in.
  bool operator==(const Slot&) const = default;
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
  /// The first column at x > 0.
  Index middle_column() const { return std::lround(0.5 - first_x / spacing); }
  /// The first column at or beyond `at`, or `columns` if there is none.
  Index column_from(double at) const {
    return static_cast<Index>(std::clamp(std::ceil((at - first_x) / spacing), 0.0, double(columns)));
  }
  /// The same grid, cut down to `count` columns from `first`.
  Grid window(Index first, Index count) const { return {spacing, x(first), count, slots}; }
  bool operator==(const Grid&) const = default;
};

/// Consecutive slots that lie equally far to the side of their column. TE has one such run, and TM two.
struct SlotRun {
  double offset = 0;
  std::size_t first = 0;
  std::vector<Site> sites{};

  std::span<Complex> of(std::span<Complex> column) const { return column.subspan(first, sites.size()); }
};
std::vector<SlotRun> slot_runs(const Grid& grid);

/// TM cells between two faces should be at least this many spacings high.
inline constexpr double flattest_cell = 0.4;

/// The number of cells across a layer that shapes touch at both faces.
inline double whole_cells(double thickness, double spacing) {
  return std::max(1.0, std::round(thickness / spacing));
}

/// A grid that holds the scene with any edges, at `resolution` points per vacuum wavelength or a few more.
Grid make_grid(const Medium& medium, const Scene& scene, double resolution);

/// The resolution at which fields err by less than 1%.
double default_resolution(const Medium& medium, const Scene& scene);
/// Of all that lies on the grid. For a metal, it is the root of the permittivity's magnitude.
double highest_index(const Medium& medium, const std::vector<Reach>& parts);
/// Why the grid cannot take one of the materials, if so.
std::optional<std::string> beyond_grid(const Medium& medium, const Scene& scene);
/// A sentence for each reason to doubt the grid's result: metal shapes, a resolution too low for the index.
std::vector<std::string> grid_warnings(const Medium& medium, const Scene& scene, double resolution);

}  // namespace colonnade

// Lays out the slots. Each layer has its own lattice of rows, a spacing apart.
//
// TE rows are centred in cells that start at a face, so none lies on the far side of a face from its
// material. TM has Ey rows likewise, and Ex rows between them, one of which lies on the face, where Ex is
// continuous.
#include "solver/grid/grid.hpp"

#include <fmt/format.h>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

/// Cells from a shape to the end of its smoothing.
constexpr double filter_reach = 2;
/// Rows that the rule at a face extrapolates from.
constexpr double end_rows = 3;
/// In cells. Keeps a row at the very end of the filter, whose weight is zero, from counting.
constexpr double cell_slack = 1e-6;

constexpr double most_slots = 1e6;
/// Further than this many cells from the origin, a double places an edge to worse than 1e-4 cell.
constexpr double most_cells = 1e12;

/// The heights that shapes reach in each layer, by their lower ends.
using Heights = std::vector<std::vector<Interval>>;

/// For each face: whether a shape comes so near that the rows must be laid from it.
std::vector<bool> touched_faces(const Medium& medium, const Heights& heights, double spacing) {
  const double near = (filter_reach + 1) * spacing;
  std::vector<bool> touched(medium.faces.size());
  for (std::size_t face = 0; face < touched.size(); ++face) {
    const double y = medium.faces[face];
    touched[face] =
        std::ranges::any_of(heights[face], [&](Interval below) { return y - below.high < near; }) ||
        std::ranges::any_of(heights[face + 1], [&](Interval above) { return above.low - y < near; });
  }
  return touched;
}

/// The largest spacing that divides each layer between two touched faces, or else the one that fits best.
double fitted_spacing(const Medium& medium, const std::vector<bool>& touched, double largest) {
  constexpr double most_shrinking = 1.25;
  constexpr double good_misfit = 0.02;            // In cells.
  constexpr double most_shrinking_for_films = 3;  // Nine times the unknowns.
  constexpr int most_trials = 200;
  std::vector<double> films;
  for (std::size_t face = 1; face < touched.size(); ++face) {
    if (touched[face - 1] && touched[face]) films.push_back(medium.faces[face] - medium.faces[face - 1]);
  }
  if (films.empty()) return largest;
  std::sort(films.begin(), films.end());
  const double thickest = films.back();
  largest = std::clamp(films.front() / flattest_cell, largest / most_shrinking_for_films, largest);
  const double fewest = std::ceil(thickest / largest - cell_slack);
  double best = largest, least_misfit = HUGE_VAL;
  for (int trial = 0; trial < most_trials && least_misfit > good_misfit; ++trial) {
    const double spacing = thickest / (fewest + trial);
    if (!(spacing * most_shrinking >= largest) || !std::isfinite(spacing)) break;
    double misfit = 0;
    for (double film : films)
      misfit = std::max(misfit, std::abs(film / spacing - whole_cells(film, spacing)));
    if (misfit < least_misfit) best = spacing, least_misfit = misfit;
  }
  return best;
}

/// The cells of one layer. Cell i starts at origin + i * pitch, and those from `first` to `last` fit in it.
struct LayerCells {
  double origin = 0, pitch = 0, first = -HUGE_VAL, last = HUGE_VAL;
};

LayerCells layer_cells(const Medium& medium, int layer, const std::vector<bool>& touched, double lowest,
                       double spacing) {
  const Interval span = layer_span(medium, layer);
  const bool floor = layer > 0 && touched[layer - 1], ceiling = layer < std::ssize(touched) && touched[layer];
  if (floor && ceiling) {
    const double count = whole_cells(span.length(), spacing);
    const double pitch = medium.polarization == Polarization::TE ? spacing : span.length() / count;
    return {span.middle() - count * pitch / 2, pitch, 0, count - 1};
  }
  if (floor) return {span.low, spacing, 0, HUGE_VAL};
  if (ceiling) return {span.high, spacing, -HUGE_VAL, -1};
  return {lowest, spacing};
}

void check_size(double slots, double cells, double spacing) {
  if (!(slots <= most_slots)) {
    throw InputError(fmt::format(
        "the shapes are too thick: at a spacing of {:.3g} a grid column would hold {:.3g} unknowns, and the "
        "limit is {:.0f}. Check the unit and the resolution, or make thick layers part of the background",
        spacing, slots, most_slots));
  }
  if (!(cells <= most_cells)) {
    throw InputError(fmt::format(
        "a shape reaches {:.3g} grid cells from the origin at a spacing of {:.3g}, and the limit is {:.0e}. "
        "Check the unit and the resolution",
        cells, spacing, most_cells));
  }
}

/// Adds the rows of one component in one layer, but for those on its faces.
void add_rows(Grid& grid, Slot slot, LayerCells cells, const std::vector<Interval>& heights) {
  const bool between = slot.component == Component::Ex;
  const double offset = between ? 0 : 0.5, pitch = cells.pitch;
  const double reach = filter_reach - cell_slack;
  double next = cells.first + (between ? 1 : 0);
  for (const Interval& y : heights) {
    double low = std::ceil((y.low - cells.origin) / pitch - offset - reach);
    double high = std::floor((y.high - cells.origin) / pitch - offset + reach);
    if (slot.component == Component::Ez) {
      if (low < cells.first) high = std::max(high, cells.first + end_rows - 1);
      if (high > cells.last) low = std::min(low, cells.last - end_rows + 1);
    }
    low = std::max(low, next), high = std::min(high, cells.last);
    check_size(grid.slot_count() + high - low + 1, std::max(std::abs(low), std::abs(high)), pitch);
    for (next = low; next <= high; ++next) {
      slot.y = cells.origin + (next + offset) * pitch;
      grid.slots.push_back(slot);
    }
  }
}

void add_slots(Grid& grid, const Medium& medium, const Heights& heights, const std::vector<bool>& touched,
               Component component) {
  for (int layer = 0; layer < std::ssize(heights); ++layer) {
    if (component == Component::Ex && layer > 0 && touched[layer - 1]) {
      grid.slots.push_back({component, medium.faces[layer - 1], 0, layer});
    }
    if (heights[layer].empty()) continue;
    add_rows(grid, {component, 0, component == Component::Ey ? -0.5 : 0, layer},
             layer_cells(medium, layer, touched, heights[layer].front().low, grid.spacing), heights[layer]);
  }
}

/// The first column that an edge at `x` cells can touch. Column i lies at i + 1/2.
Index first_column(double x) {
  return static_cast<Index>(std::ceil(x - 0.5 - filter_reach + cell_slack));
}

}  // namespace

std::vector<SlotRun> slot_runs(const Grid& grid) {
  std::vector<SlotRun> runs;
  for (std::size_t i = 0; i < grid.slots.size(); ++i) {
    const Slot& slot = grid.slots[i];
    if (i == 0 || slot.shift != grid.slots[i - 1].shift) runs.push_back({slot.shift * grid.spacing, i});
    runs.back().sites.push_back({slot.component, slot.y});
  }
  return runs;
}

Grid make_grid(const Medium& medium, const Scene& scene, double resolution) {
  double spacing = medium.wavelength / resolution;
  if (!(spacing > 0) || !std::isfinite(spacing)) {
    throw InputError(fmt::format("the resolution is {}, and must be a positive number", resolution));
  }
  std::vector<Reach> parts = reaches(medium, scene);
  if (parts.empty()) {  // The solver needs some unknowns: give it a speck, clear of the stack.
    const double y = medium.uniform() ? 0 : medium.faces.back() + 2 * filter_reach * spacing;
    parts.push_back({{{0, 0}, {y, y}}, medium.layer_at(y), {}});
  }
  std::ranges::sort(parts, {}, [](const Reach& part) { return part.box.y.low; });
  Heights heights(medium.permittivity.size());
  Interval x = parts.front().box.x;
  for (const Reach& part : parts) {
    for (double end : {part.box.x.low, part.box.x.high, part.box.y.low, part.box.y.high}) {
      check_size(part.box.y.length() / spacing, std::abs(end) / spacing, spacing);
    }
    heights[part.layer].push_back(part.box.y);
    x = hull(x, part.box.x);
  }

  const std::vector<bool> touched = touched_faces(medium, heights, spacing);
  const bool tm = medium.polarization == Polarization::TM;
  if (tm) spacing = fitted_spacing(medium, touched, spacing);
  const double stagger = tm ? 0.5 : 0;
  const Index first = first_column(x.low / spacing - stagger),
              end = -first_column(-x.high / spacing - stagger);
  Grid grid{spacing, (static_cast<double>(first) + 0.5) * spacing, end - first, {}};
  add_slots(grid, medium, heights, touched, tm ? Component::Ex : Component::Ez);
  if (tm) add_slots(grid, medium, heights, touched, Component::Ey);
  return grid;
}

}  // namespace colonnade

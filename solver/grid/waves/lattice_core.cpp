#include "solver/grid/waves/lattice_core.hpp"

#include <cmath>
#include <optional>

#include "core/special/lagrange.hpp"
#include "solver/background/green/stack.hpp"

namespace colonnade {
namespace {

constexpr int nodes = 12;           // Two more than the highest order of the quadrature.
constexpr Index core_columns = 32;  // On each side. From there the polynomial follows G to 1e-13.

std::optional<int> first_row(const Grid& grid, double y) {
  const auto above =
      std::find_if(grid.slots.begin(), grid.slots.end(), [&](const Slot& slot) { return slot.y > y; });
  const int first = static_cast<int>(above - grid.slots.begin()) - nodes / 2;
  if (first < 0 || first + nodes > grid.slot_count()) return std::nullopt;
  const Slot &low = grid.slots[first], &high = grid.slots[first + nodes - 1];
  if (low.layer != high.layer || high.y - low.y > (nodes - 0.5) * grid.spacing) return std::nullopt;
  return first;
}

}  // namespace

FieldSampler with_lattice_core(FieldSampler wave, Point at, Component component, const Medium& medium,
                               const Grid& grid, const ColumnKernel& kernel) {
  const auto row = first_row(grid, at.y);
  const double cells = (at.x - grid.first_x) / grid.spacing, left = std::floor(cells) + 1 - nodes / 2.0;
  const bool inside = left >= 0 && left + nodes <= static_cast<double>(grid.columns);
  if (medium.polarization != Polarization::TE || !row || !inside) return wave;

  const auto column = static_cast<Index>(left);
  const LagrangeWeights<nodes> along(cells - left), across((at.y - grid.slots[*row].y) / grid.spacing);
  const ComponentRule own = component_rule(medium, component, grid.slots[*row].layer);
  const ComponentRule rule{own.plain, own.along / grid.spacing, own.across / grid.spacing};  // In cells.
  const Index begin = std::max<Index>(0, column + nodes / 2 - core_columns);
  const Index end = std::min(grid.columns, column + nodes / 2 + core_columns);
  const std::size_t slots = grid.slots.size();
  std::vector<Complex> core((end - begin) * slots), response(slots);
  for (int j = 0; j < nodes; ++j) {
    for (Index distance = begin - column - nodes + 1; distance < end - column; ++distance) {
      kernel.response(distance, *row + j, response);
      for (int i = 0; i < nodes; ++i) {
        const Index target = column + i + distance;
        if (target < begin || target >= end) continue;
        const Complex weight = (rule.plain * along.value[i] + rule.along * along.slope[i]) * across.value[j] +
                               rule.across * along.value[i] * across.slope[j];
        for (std::size_t s = 0; s < slots; ++s) core[(target - begin) * slots + s] += weight * response[s];
      }
    }
  }

  wave.rough = {grid.x(begin - 1), grid.x(end)};
  wave.sample = [outer = std::move(wave.sample), core = std::move(core), first_x = grid.x(begin),
                 spacing = grid.spacing, count = end - begin](double x, std::span<Complex> out) {
    const Index index = std::llround((x - first_x) / spacing);
    if (index < 0 || index >= count) {
      outer(x, out);
    } else {
      std::copy_n(&core[index * out.size()], out.size(), out.begin());
    }
  };
  return wave;
}

}  // namespace colonnade

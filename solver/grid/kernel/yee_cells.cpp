#include "solver/grid/kernel/yee_cells.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade {

YeeCells yee_cells(const Medium& medium, const Grid& grid) {
  const double h = grid.spacing;
  // Heights closer than this are one, and an Ey further than `beside` from any boundary has a cell of its
  // own.
  const double same = 1e-6 * h, beside = 0.76 * h;
  std::vector<double> bounds = medium.faces;
  const auto above = [&](double y) { return std::lower_bound(bounds.begin(), bounds.end(), y - same); };
  const auto add = [&](double y) {
    const auto at = above(y);
    if (at == bounds.end() || *at > y + same) bounds.insert(at, y);
  };
  for (const Slot& slot : grid.slots) {
    if (slot.component == Component::Ex) add(slot.y);
  }
  for (const Slot& slot : grid.slots) {
    if (slot.component != Component::Ey) continue;
    const auto at = above(slot.y);
    double half = std::min(at == bounds.end() ? h : *at - slot.y, at == bounds.begin() ? h : slot.y - at[-1]);
    if (half > beside) half = h / 2;
    add(slot.y - half);
    add(slot.y + half);
  }
  if (bounds.empty()) return {};
  add(bounds.front() - h);
  add(bounds.back() + h);

  YeeCells result;
  for (std::size_t top = 1; top < bounds.size(); ++top) {
    const double gap = bounds[top] - bounds[top - 1], middle = bounds[top] - gap / 2;
    const Complex permittivity = medium.permittivity[medium.layer_at(middle)];
    const Index count = gap < 2 * beside ? 1 : std::llround(gap / h);
    const double height = gap / static_cast<double>(count);
    for (Index cell = 0; cell < count; ++cell) {
      result.cells.push_back(
          {bounds[top - 1] + (static_cast<double>(cell) + 0.5) * height, height, permittivity});
    }
  }
  for (const Slot& slot : grid.slots) {
    const auto lower = [&](const YeeCell& cell) { return cell.y < slot.y + same; };
    const auto next = std::partition_point(result.cells.begin(), result.cells.end(), lower);
    result.of_slot.push_back(static_cast<int>(next - result.cells.begin()) - 1);
  }
  return result;
}

}  // namespace colonnade

#include "solver/grid/hbs/partition.hpp"

#include <algorithm>

namespace colonnade::hbs {
namespace {

/// With this many boxes each, no process has over 6% more than its share.
constexpr Index boxes_per_process = 16;

}  // namespace

Partition::Partition(Index total_columns, const Team& members)
    : team(&members), total(total_columns), split(root_level(total_columns)) {
  const Index size = team->size(), rank = team->rank();
  while (size > 1 && split > 0 && all_boxes(split) < boxes_per_process * size) --split;
  const auto boundary = [&](Index process) {
    return std::min(total, ceil_div(all_boxes(split) * process, size) * box_columns(split));
  };
  first = boundary(rank);
  columns = boundary(rank + 1) - first;
}

}  // namespace colonnade::hbs

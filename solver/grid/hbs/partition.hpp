// Which columns a process owns: a run of whole boxes of one level, the split. Each process works alone on
// the levels up to the split. The boxes' port data are then shared, and all repeat the few levels above.
#pragma once

#include <algorithm>

#include "core/machine/team.hpp"
#include "core/numbers.hpp"

namespace colonnade::hbs {

/// Measured: two columns need more merges than they save, and eight make the leaf's cubic cost dominate.
inline constexpr Index leaf_columns = 4;

constexpr Index box_columns(int level) {
  return leaf_columns << level;
}

constexpr int root_level(Index columns) {
  int level = 1;
  while (box_columns(level) < columns) ++level;
  return level;
}

struct Partition {
  Partition(Index total_columns, const Team& members)
      : team(&members), total(total_columns), split(root_level(total_columns)) {
    // With this many boxes each, no process has over 6% more than its share.
    constexpr Index boxes_per_process = 16;
    const Index size = team->size(), rank = team->rank();
    while (size > 1 && split > 0 && all_boxes(split) < boxes_per_process * size) --split;
    const auto boundary = [&](Index process) {
      return std::min(total, ceil_div(all_boxes(split) * process, size) * box_columns(split));
    };
    first = boundary(rank);
    columns = boundary(rank + 1) - first;
  }

  const Team* team;
  Index total;
  int split = 0;
  Index first = 0, columns = 0;  ///< There may be none, if the device is very narrow.

  Index own_boxes(int level) const { return ceil_div(columns, box_columns(level)); }
  Index all_boxes(int level) const { return ceil_div(total, box_columns(level)); }
  /// Those that this process works on.
  Index boxes(int level) const { return level <= split ? own_boxes(level) : all_boxes(level); }
  /// At the split.
  Index first_box() const { return first / box_columns(split); }
};

}  // namespace colonnade::hbs

#include "solver/grid/hbs/partition.hpp"

#include <algorithm>
#include <vector>

#include "solver/grid/hbs/tree.hpp"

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

Index Partition::own_boxes(int level) const {
  return ceil_div(columns, box_columns(level));
}

Index Partition::all_boxes(int level) const {
  return ceil_div(total, box_columns(level));
}

Index Partition::first_box() const {
  return first / box_columns(split);
}

template <class Real>
void Partition::share(const Real* own, Index size, Real* all) const {
  std::vector<double> values(all_boxes(split) * size);
  std::copy_n(own, own_boxes(split) * size, values.begin() + first_box() * size);
  team->sum(values);
  std::transform(values.begin(), values.end(), all, [](double value) { return static_cast<Real>(value); });
}

template void Partition::share(const float*, Index, float*) const;
template void Partition::share(const double*, Index, double*) const;

}  // namespace colonnade::hbs

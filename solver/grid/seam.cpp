#include "solver/grid/seam.hpp"

#include <algorithm>

namespace colonnade {
namespace {

using Column = std::vector<Complex>;

/// Zeros, if the field has no columns.
Column column_of(const Field& field, Index column) {
  Column values(field.slots());
  if (field.columns() > 0) field.read(column, values);
  return values;
}

/// Passes `own` on, and returns that of the nearest member in the direction `way` (1 or -1) that
/// `takes_part`. Empty if there is none.
Column from_neighbour(const Team& team, bool takes_part, const Column& own, int way) {
  const Index size = std::ssize(own) + 1;  // The first value says that the member takes part.
  Column all(size * team.size());
  if (takes_part) {
    all[size * team.rank()] = 1;
    std::copy(own.begin(), own.end(), all.begin() + size * team.rank() + 1);
  }
  sum_over(team, all);
  for (int rank = team.rank() + way; takes_part && rank >= 0 && rank < team.size(); rank += way) {
    if (all[size * rank] != 0.0) return {all.begin() + size * rank + 1, all.begin() + size * (rank + 1)};
  }
  return {};
}

}  // namespace

void polarize_seams(const Team& team, const Contrast& contrast, const Field& field, Field& out) {
  if (team.size() == 1 || contrast.links.empty()) return;
  const Index last = field.columns() - 1;
  const Column next = from_neighbour(team, last >= 0, column_of(field, 0), 1);
  const Column own = column_of(field, last), values = column_of(contrast.linked, last);
  Column kept(own.size()), sent(own.size());
  for (std::size_t k = 0; k < values.size() && !next.empty(); ++k) {
    const auto [from, to, step] = contrast.links[k];
    if (step == 0) continue;
    kept[from] += values[k] * next[to];
    sent[to] += values[k] * own[from];
  }
  if (!next.empty()) out.add(last, kept);
  if (const Column received = from_neighbour(team, last >= 0, sent, -1); !received.empty())
    out.add(0, received);
}

Field with_next_column(const Team& team, const Field& field) {
  const Column next = from_neighbour(team, field.columns() > 0, column_of(field, 0), 1);
  Field wider(field.columns() + (next.empty() ? 0 : 1), field.slots(), field.precision());
  with_real(field.precision(),
            [&]<class Real>(Real) { std::copy_n(field.data<Real>(), field.size(), wider.data<Real>()); });
  if (!next.empty()) wider.write(field.columns(), next);
  return wider;
}

}  // namespace colonnade

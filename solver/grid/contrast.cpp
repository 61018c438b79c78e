#include "solver/grid/contrast.hpp"

#include <algorithm>
#include <cassert>

#include "core/machine/parallel.hpp"
#include "solver/grid/complex_loops.hpp"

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

std::vector<LinkRun> link_runs(const std::vector<Link>& links) {
  std::vector<LinkRun> runs;
  for (Index k = 0; k < std::ssize(links); ++k) {
    const Link &link = links[k], &last = links[k > 0 ? k - 1 : 0];
    if (link.from != last.from + 1 || link.to != last.to + 1 || link.step != last.step)
      runs.push_back({link, k});
    ++runs.back().length;
  }
  return runs;
}

Field Contrast::polarization(const Field& field) const {
  constexpr Index columns_per_piece = 512;
  Field out(field.columns(), field.slots(), field.precision());
  parallel_for(field.columns(), columns_per_piece,
               [&](Index begin, Index end) { polarize(field, begin, end, out); });
  return out;
}

void Contrast::polarize(const Field& field, Index begin, Index end, Field& out) const {
  assert(field.size() == diagonal.size() && out.size() == field.size() && &out != &field);
  assert(field.precision() == diagonal.precision() && out.precision() == field.precision());
  assert(links.empty() || linked.size() == field.columns() * std::ssize(links));
  with_real(field.precision(), [&]<class Real>(Real) {
    const Index slots = field.slots(), count = std::ssize(links);
    const auto *in = field.data<Real>(), *values = linked.data<Real>();
    set_products(diagonal.data<Real>() + begin * slots, in + begin * slots, (end - begin) * slots,
                 out.data<Real>() + begin * slots);
    const std::vector<LinkRun> runs = link_runs(links);
    for (Index column = begin; column < end && count > 0; ++column) {
      auto* sum = out.data<Real>() + column * slots;
      for (const auto& [link, first, length] : runs) {
        const Index right = column + link.step, left = column - link.step;
        if (right < field.columns())
          add_products(values + column * count + first, in + right * slots + link.to, length,
                       sum + link.from);
        if (left >= 0)
          add_products(values + left * count + first, in + left * slots + link.from, length, sum + link.to);
      }
    }
  });
}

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

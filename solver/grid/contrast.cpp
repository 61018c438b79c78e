#include "solver/grid/contrast.hpp"

#include <cassert>

#include "core/machine/parallel.hpp"
#include "solver/grid/complex_loops.hpp"

namespace colonnade {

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

}  // namespace colonnade

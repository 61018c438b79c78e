// The material as it answers F = (1 + local chi) E, which is the displacement over the background's
// permittivity. In the curl form the equation is then
//   F = E_inc + D G D^T (chi' F),   chi' = chi (1 + local chi)^-1,   E = F - local chi' F.
#pragma once

#include <algorithm>

#include "core/machine/parallel.hpp"
#include "solver/grid/complex_loops.hpp"
#include "solver/grid/contrast.hpp"
#include "solver/grid/curl/differences.hpp"

namespace colonnade::curl {

template <class Action>
void for_columns(Index columns, Action action) {
  constexpr Index columns_per_task = 256;
  parallel_for(columns, columns_per_task, [&](Index begin, Index end) {
    for (Index column = begin; column < end; ++column) action(column);
  });
}

/// 1 / (1 + local chi), with chi's diagonal alone.
template <class Real>
Field screening(const Differences<Real>& differences, const Field& chi) {
  // Keeps 1 / (1 + local chi) finite where a metal's smoothed permittivity passes through zero.
  constexpr double least_norm = 1e-8;
  const Index slots = chi.slots();
  Field result(chi.columns(), chi.slots(), chi.precision());
  for_columns(chi.columns(), [&](Index column) {
    std::complex<Real>* values = result.data<Real>() + column * slots;
    differences.minus_local(chi.data<Real>() + column * slots, values);
    auto* out = reinterpret_cast<Real*>(values);
#pragma omp simd
    for (Index i = 0; i < 2 * slots; i += 2) {
      const Real re = 1 - out[i], im = out[i + 1], scale = 1 / (re * re + im * im + Real{least_norm});
      out[i] = re * scale;
      out[i + 1] = im * scale;
    }
    std::fill(values + differences.live_slots(column), values + slots, Real{});
  });
  return result;
}

/// To first order in the links N, they become S N S, where S is the screening.
template <class Real>
void screen_links(const Contrast& contrast, const Field& screening, Field& linked) {
  const Index slots = screening.slots(), count = std::ssize(contrast.links);
  const std::vector<LinkRun> runs = link_runs(contrast.links);
  for_columns(screening.columns(), [&](Index column) {
    const std::complex<Real>* scale = screening.data<Real>() + column * slots;
    for (const auto& [link, first, length] : runs) {
      if (column + link.step == screening.columns()) continue;
      std::complex<Real>* out = linked.data<Real>() + column * count + first;
      set_products(contrast.linked.data<Real>() + column * count + first, scale + link.from, length, out);
      set_products(out, scale + link.step * slots + link.to, length, out);
    }
  });
}

/// chi'. It is exact without links. With them the true one joins all slots, and this one, which keeps the
/// same links, serves only as a preconditioner. It has no link to a column beyond the last, and nothing in a
/// slot without a difference.
template <class Real>
Contrast displacement_contrast(const Differences<Real>& differences, const Contrast& contrast) {
  const Field& chi = contrast.diagonal;
  const Index slots = chi.slots();
  Contrast result{screening(differences, chi), contrast.links,
                  Field(chi.columns(), static_cast<int>(contrast.links.size()), chi.precision())};
  if (!contrast.links.empty()) screen_links<Real>(contrast, result.diagonal, result.linked);
  for_columns(chi.columns(), [&](Index column) {
    std::complex<Real>* values = result.diagonal.data<Real>() + column * slots;
    set_products(chi.data<Real>() + column * slots, values, slots, values);
  });
  return result;
}

}  // namespace colonnade::curl

// Sums of complex vectors.
#pragma once

#include <vector>

#include "core/machine/team.hpp"
#include "core/numbers.hpp"

namespace colonnade {

/// Over the length of `term`.
inline void add(std::vector<Complex>& sum, const std::vector<Complex>& term, Complex factor = 1) {
  for (std::size_t i = 0; i < term.size(); ++i) sum[i] += factor * term[i];
}

/// See Team::sum.
inline void sum_over(const Team& team, std::span<Complex> values) {
  team.sum({reinterpret_cast<double*>(values.data()), 2 * values.size()});
}

}  // namespace colonnade

// The material operator chi of E = E_inc + T (chi E): the smoothed permittivity less the background's,
// times the quadrature weight. It is complex symmetric.
#pragma once

#include <vector>

#include "solver/grid/field.hpp"

namespace colonnade {

/// Joins slot `from` of each column with slot `to` of the column `step` (0 or 1) to its right, both ways.
struct Link {
  int from = 0, to = 0, step = 0;
};

/// `length` links from number `first`, each of which joins the slots after those of the last.
struct LinkRun {
  Link link;
  Index first = 0, length = 0;
};
std::vector<LinkRun> link_runs(const std::vector<Link>& links);

struct Contrast {
  Field diagonal;
  std::vector<Link> links;  ///< Off-diagonal terms, which only TM has.
  Field linked;             ///< A value for each column and link.

  /// chi E.
  Field polarization(const Field& field) const;
  /// The same into `out`, for the columns [begin, end).
  void polarize(const Field& field, Index begin, Index end, Field& out) const;
};

}  // namespace colonnade

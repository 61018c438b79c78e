// The material operator chi of E = E_inc + T (chi E): the smoothed permittivity less the background's,
// times the quadrature weight. It is complex symmetric.
#pragma once

#include <vector>

#include "core/machine/team.hpp"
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

// Links join the last column of one process to the first column of the next. Every member of the team must
// make each of these calls. A member may have no columns.

/// Adds to `out` the terms of chi E that Contrast::polarize leaves out at the ends of a process's columns.
void polarize_seams(const Team& team, const Contrast& contrast, const Field& field, Field& out);

/// A copy of the field, followed by the next process's first column where there is one.
Field with_next_column(const Team& team, const Field& field);

}  // namespace colonnade

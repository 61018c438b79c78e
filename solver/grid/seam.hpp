// The links of a contrast that join the last column of one process to the first column of the next.
// Every member of the team must make each call. A member may have no columns.
#pragma once

#include "core/machine/team.hpp"
#include "solver/grid/contrast.hpp"

namespace colonnade {

/// Adds to `out` the terms of chi E that Contrast::polarize leaves out at the ends of a process's columns.
void polarize_seams(const Team& team, const Contrast& contrast, const Field& field, Field& out);

/// A copy of the field, followed by the next process's first column where there is one.
Field with_next_column(const Team& team, const Field& field);

}  // namespace colonnade

// The `lens` start. It turns a problem into the brief of lens_brief.hpp.
#pragma once

#include "design/starts/starts.hpp"

namespace colonnade {

/// Whether a case has a focus.
bool suits_lens(const Problem& problem);

/// How many of its attempts are worth a race.
int lens_rivals(const Problem& problem, const StartRow& row);

/// Rows side by side are parts of one lens. A row over or under an earlier one starts as a fine grating,
/// which leaves the phase alone.
Edges lens_start(const Problem& problem, std::span<const StartRow> rows, int attempt,
                 const StartWatch& watch);
double lens_seconds(const Problem& problem, std::span<const StartRow> rows);

}  // namespace colonnade

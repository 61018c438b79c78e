// The five kinds of `start`, for free pillars and for a lattice.
#pragma once

#include "colonnade/options.hpp"
#include "colonnade/parametrization.hpp"
#include "parametrizations/spacing.hpp"

namespace colonnade {

/// Equal cells side by side, as many as fit, in the middle of a region.
struct Cells {
  double first = 0, pitch = 0;
  std::size_t count = 0;
  double centre(std::size_t cell) const { return first + (static_cast<double>(cell) + 0.5) * pitch; }
};

std::string start_type(const Options& start);

/// Reads `pitch`, which must leave room for a pillar and a gap.
Cells read_cells(const Options& options, const Spacing& spacing, std::optional<double> default_pitch = {});

/// Reads a region's `min_feature`.
Spacing read_spacing(const Options& options, const Region& region);

/// Allowed edges, which are even if the region asks for that.
std::vector<double> start_pillars(const Options& start, const Region& region, const Spacing& spacing);

/// The share of each cell that its pillar fills.
std::vector<double> start_fills(const Options& start, const Region& region, const Spacing& spacing,
                                const Cells& cells);

}  // namespace colonnade

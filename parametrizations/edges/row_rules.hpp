// What a region of a built-in type allows, and how any edges become its variables.
#pragma once

#include "colonnade/options.hpp"
#include "colonnade/parametrization.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {

/// Given lengths may miss a rule by this share of the wavelength or the pitch, as decimals do.
inline constexpr double decimal_slack = 1e-9;

/// Equal cells side by side.
struct Cells {
  double first = 0, pitch = 0;
  std::size_t count = 0;
  double centre(std::size_t cell) const { return first + (static_cast<double>(cell) + 0.5) * pitch; }
  /// The edges of a pillar in the middle of each, which fills its share of it as nearly as it may.
  std::vector<double> pillars(const std::vector<double>& fills, LeastSizes least) const;
};

/// As many as fit, in the middle of x.
Cells cells_within(Interval x, double pitch);
/// Reads `pitch`, which must leave room for a pillar and a gap.
Cells read_cells(const Options& options, const Spacing& spacing, std::optional<double> default_pitch = {});

/// The rule for the feature that starts at this edge, such as "min_gap = 0.08".
std::string quoted(LeastSizes least, std::size_t edge);
/// Both rules.
std::string quoted(LeastSizes least);

struct RowRules {
  Spacing spacing;
  std::optional<Cells> lattice;  ///< With it the variables are half-widths, and otherwise the edges.
  bool mirror = false;

  /// Allowed variables for rising edges that may have been made under other rules.
  std::vector<double> variables_near(const std::vector<double>& edges) const;
  std::vector<double> edges_of(const std::vector<double>& variables) const;

  /// These two need a lattice.
  Interval half_widths() const;
  std::vector<double> project_half_widths(const std::vector<double>& variables) const;
};

/// These read a region's `min_feature`, `min_width` and `min_gap`, and a lattice's `pitch`.
RowRules read_pillar_rules(const Options& options, const Region& region);
RowRules read_lattice_rules(const Options& options, const Region& region);
/// By its `type`. A plugin's has none.
std::optional<RowRules> read_row_rules(const Options& options, const Region& region);

}  // namespace colonnade

// What a region of a built-in type allows, how any edges become its variables, and how it starts.
#pragma once

#include <functional>

#include "colonnade/options.hpp"
#include "colonnade/parametrization.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {

/// Given lengths may miss a rule by this share of the wavelength, the pitch or the period, as decimals do.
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
  Interval half_widths() const {
    return {spacing.padded().width / 2, (lattice.value().pitch - spacing.padded().gap) / 2};
  }
  std::vector<double> project_half_widths(const std::vector<double>& variables) const;
};

/// These read a region's `min_feature`, `min_width` and `min_gap`, and a lattice's `pitch`.
RowRules read_pillar_rules(const Options& options, const Region& region);
RowRules read_lattice_rules(const Options& options, const Region& region);

/// In a wide lens neighbouring zones are alike, and a gradient keeps them so, although steep rays are
/// deflected far better by zones that differ. So each pillar is shifted at random, by up to this share of its
/// cell. That costs a start a few percent, which grows as the square. Where a run ends hardly depends on it.
inline constexpr double disorder = 0.17;

/// The default pitch of a `lens` start.
double lens_pitch(const Region& region);

struct PlainStart {
  /// Of start number `attempt`. RowRules::variables_near makes them keep the rules.
  std::function<std::vector<double>(int attempt)> edges;
  bool varies = false;  ///< Whether they depend on that number.
  std::string change;   ///< What the rules do to it, such as "its 12 pillars became 9". Empty if nothing.
};

/// `options` are the region's, which may have no `start`.
PlainStart read_plain_start(const Options& options, const Region& region, const RowRules& rules);

}  // namespace colonnade

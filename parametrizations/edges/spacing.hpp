// The rule that edges lie within x, and that no width or gap is under its least size.
//
// Let D_i be the sum of the least sizes before edge i. With z_i = e_i - D_i the rule says that z rises, so
// isotonic regression projects onto it in linear time. It holds exactly in floating point: moved edges keep a
// few more units in the last place than they must.
//
// With a period, the rule holds for the gap from the last edge to the first of the next cell. Or else that is
// closed, and the two pillars beside it are one that crosses the cell's end.
//
// On the axis of a round design, the rule is that of a whole diameter. The first edge is either exactly 0,
// and the disc's radius at least half the least width, or else at least half the least gap.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "core/scene.hpp"

namespace colonnade {

/// The least width of a pillar, and the least gap between two.
struct LeastSizes {
  double width = 0, gap = 0;

  /// Of the feature that starts at this edge.
  double after(std::size_t edge) const { return edge % 2 == 0 ? width : gap; }
  /// The least distance from the first edge to this one.
  double up_to(std::size_t edge) const {
    const std::size_t pairs = edge / 2;
    return static_cast<double>(pairs) * pitch() + (edge % 2 == 0 ? 0 : width);
  }
  double pitch() const { return width + gap; }
  /// The finest pitch that a start takes by default. It leaves the widths room to vary.
  double roomy_pitch() const { return 1.5 * pitch(); }
  /// The allowed width that is nearest to this one, for a pillar in a cell.
  double width_within(double cell, double wanted) const {
    return std::max(width, std::min(wanted, cell - gap));
  }
};

class Spacing {
 public:
  Spacing(Interval x, LeastSizes least, const Ends& ends = {});
  Spacing(Interval x, double min_feature) : Spacing(x, LeastSizes{min_feature, min_feature}) {}

  Interval x() const { return x_; }
  LeastSizes least() const { return least_; }
  double min_feature() const { return std::min(least_.width, least_.gap); }
  bool touches_axis() const { return axis_; }
  /// The most that rounding moves a position in x.
  double rounding() const { return rounding_; }
  /// With the allowance for rounding.
  LeastSizes padded() const { return {least_.width + rounding_, least_.gap + rounding_}; }

  bool holds(std::size_t count) const;
  /// The first edge that breaks the rule by more than `slack`, or the number of edges.
  std::size_t first_violation(const std::vector<double>& edges, double slack = 0) const;
  /// The gap across the cell's end, if it breaks the rule by more than `slack`.
  std::optional<double> narrow_end_gap(const std::vector<double>& edges, double slack = 0) const;
  bool allows(const std::vector<double>& edges) const {
    return first_violation(edges) == edges.size() && !narrow_end_gap(edges);
  }

  /// The nearest allowed edges. Allowed ones stay as they are. There must be room for them all.
  std::vector<double> project(std::vector<double> edges) const;
  /// Each edge may use half of the slack on either side.
  std::vector<Interval> bounds(const std::vector<double>& edges) const;
  /// For edges made under another rule: merges the features that are much too small, and then projects.
  std::vector<double> adopt(const std::vector<double>& edges) const;
  /// The same, for an even design that follows them at x > 0.
  std::vector<double> adopt_even(const std::vector<double>& edges) const;
  /// Allowed multiples of `step` near the allowed `edges`. They stay even if `mirror` is set.
  std::vector<double> snap(const std::vector<double>& edges, double step, bool mirror) const;

 private:
  /// The same rule across the axis.
  Spacing diameter() const { return {{-x_.high, x_.high}, least_}; }
  /// The edges along that diameter. A hole that is nearer to closed than to allowed is closed.
  std::vector<double> unfolded(const std::vector<double>& edges) const;
  /// The same rule without a period, on the widest part of x round `edges` that leaves the end gap open.
  Spacing with_end_gap(const std::vector<double>& edges) const;

  Interval x_;
  LeastSizes least_;
  double rounding_;
  std::optional<double> period_;
  bool axis_;
};

/// (v_i - v_{n-1-i}) / 2: the edges of an even design, or the gradient among such designs.
std::vector<double> even_part(const std::vector<double>& edges);

/// The even design that has these edges at x > 0.
std::vector<double> mirror_right_half(const std::vector<double>& edges);

}  // namespace colonnade

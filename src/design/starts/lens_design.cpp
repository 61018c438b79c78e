// Unit cells over the whole lens, and deflectors in their place where the zones are narrow.
#include <algorithm>
#include <cmath>
#include <utility>

#include "design/starts/cell_solver.hpp"
#include "design/starts/flank.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;

/// A flank with fewer zones is not periodic anywhere.
constexpr double fewest_zones = 6;
/// With a least pitch under this many inner wavelengths, an optimizer fits unit cells to the zones of a
/// narrow lens better than periodic deflectors do. Those then need more zones.
constexpr double fine_pitch = 0.2, fewest_fine_zones = 50;
/// In wavelengths: the widest zone that gets a deflector, which costs more and gains less the wider it is. A
/// wider lens has more zones of each width, to repay that.
constexpr Interval widest_zone{3.5, 6};
/// Attempts take these in turn, as the weight of the cost of a coarse pitch.
constexpr double thrifts[] = {1, 0.4, 1.5, 0.7};
/// Walls that are solved in the search for deflectors: for the root of the number of zones, and at most. So
/// it costs about what a short optimization of a narrow lens does, and ever less beside that of a wide one.
constexpr double effort_per_root = 2000, most_effort = 8e4;
/// In radians. Lights share their zones if their delays keep within this of a constant difference.
constexpr double in_step = 1.5;
constexpr int step_samples = 16;

bool share_zones(const LensBrief& brief) {
  return std::all_of(brief.lights.begin(), brief.lights.end(), [&](const LensLight& light) {
    Interval lead{HUGE_VAL, -HUGE_VAL};
    for (int i = 0; i <= step_samples; ++i) {
      const double x = brief.x.low + brief.x.length() * i / step_samples;
      const double here = light.delay(x) - 2 * pi * lens_turns(brief, x);
      lead = {std::min(lead.low, here), std::max(lead.high, here)};
    }
    return lead.length() <= in_step;
  });
}

/// Where the delay peaks, or the end that is nearest to that.
double apex_of(const LensBrief& brief) {
  Interval range = brief.x;
  const double first = turns_slope(brief, range.low), last = turns_slope(brief, range.high);
  if (first * last >= 0) return std::abs(first) < std::abs(last) ? range.low : range.high;
  for (int halving = 0; halving < 40; ++halving)
    (turns_slope(brief, range.middle()) * first > 0 ? range.low : range.high) = range.middle();
  return range.middle();
}

/// `left` up to about x, and `right` from there on. They meet within `reach` of x, in the middle of the
/// longest stretch where both have the same material.
Values spliced(Values left, const Values& right, double x, double reach) {
  const auto count_to = [](const Values& edges, double place) {
    return std::upper_bound(edges.begin(), edges.end(), place) - edges.begin();
  };
  Values marks{x - reach, x + reach};
  for (const Values* edges : {&std::as_const(left), &right})
    marks.insert(marks.end(), edges->begin() + count_to(*edges, x - reach),
                 edges->begin() + count_to(*edges, x + reach));
  std::sort(marks.begin(), marks.end());
  double cut = x, longest = 0;
  for (std::size_t i = 1; i < marks.size(); ++i) {
    const Interval stretch{marks[i - 1], marks[i]};
    if ((count_to(left, stretch.middle()) - count_to(right, stretch.middle())) % 2 == 0 &&
        stretch.length() > longest)
      cut = stretch.middle(), longest = stretch.length();
  }
  left.resize(count_to(left, cut));
  const auto rest = count_to(right, cut);
  if ((std::ssize(left) - rest) % 2 != 0) left.push_back(cut);
  left.insert(left.end(), right.begin() + rest, right.end());
  return left;
}

/// The edges with the pieces in their place.
Values with_pieces(const LensBrief& brief, const Values& edges, const std::vector<LensPiece>& pieces) {
  if (pieces.empty()) return edges;
  const auto join = [&](Values left, const Values& right, double x) {
    return spliced(std::move(left), right, x, 0.5 / std::abs(turns_slope(brief, x)));
  };
  Values whole = edges;
  for (const LensPiece& piece : pieces)
    whole = piece.x.low == brief.x.low ? piece.edges : join(std::move(whole), piece.edges, piece.x.low);
  const double end = pieces.back().x.high;
  return end == brief.x.high ? whole : join(std::move(whole), edges, end);
}

}  // namespace

double inner_wavelength(const LensBrief& brief) {
  double shortest = HUGE_VAL;
  for (const LensLight& light : brief.lights) {
    const Complex gap = light.medium.permittivity[light.medium.layer_at(light.y.middle())];
    const double index = std::sqrt(std::max({light.permittivity.real(), gap.real(), 1.0}));
    shortest = std::min(shortest, light.medium.wavelength / index);
  }
  return shortest;
}

std::optional<Values> design_lens(const LensBrief& brief, int attempt) {
  if (!has_solvable_cells(brief)) return {};
  const UnitCells cells(brief);
  const double thrift = thrifts[attempt % std::size(thrifts)];
  const std::vector<LensFactors> choices = cells.best_factors(thrift);
  const LensFactors& factors = choices[attempt % choices.size()];
  Values edges =
      cells.lay_out([&](double x) { return factors_at(brief, factors, x); }, brief.x, thrift).edges;
  const bool fine = brief.least.pitch() < fine_pitch * inner_wavelength(brief);
  if (brief.pitch || !share_zones(brief)) return edges;

  const double apex = apex_of(brief);
  for (const double end : {brief.x.low, brief.x.high}) {
    const double zones = std::abs(lens_turns(brief, end) - lens_turns(brief, apex));
    if (!(zones >= (fine ? fewest_fine_zones : fewest_zones))) continue;
    const double widest = std::clamp(widest_zone.low * std::pow(zones / fewest_fine_zones, 0.25),
                                     widest_zone.low, widest_zone.high);
    const FlankPlan plan{end, widest * brief.lights.front().medium.wavelength,
                         std::min(effort_per_root * std::sqrt(zones), most_effort), attempt};
    edges = with_pieces(brief, edges, design_flank(brief, cells, factors, plan));
  }
  return edges;
}

}  // namespace colonnade

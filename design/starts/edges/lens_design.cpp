// Unit cells over the whole lens, and deflectors in their place where the zones are narrow.
#include <algorithm>
#include <cmath>
#include <utility>

#include "design/starts/edges/cell_solver.hpp"
#include "design/starts/edges/deflector_search.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;

/// A flank with fewer zones is not periodic anywhere.
constexpr double fewest_zones = 6;
/// With a least pitch under this many inner wavelengths the features are fine, and a long run ends higher
/// from unit cells than from deflectors, which hold it in their own optima. A lens of many zones then takes
/// the finest cells, each shifted by up to so many inner wavelengths: a gradient keeps like zones alike,
/// although steep rays are bent far better by zones that differ.
constexpr double fine_pitch = 0.12, fine_thrift = 16, disorder = 0.085;
/// In wavelengths: the widest zone that gets a deflector, which costs more and gains less the wider it is. A
/// wider lens has more zones of each width, to repay that, so the limit rises from `many_zones` on.
constexpr Interval widest_zone{3.5, 6};
constexpr double many_zones = 50;
/// Cells that give less amplitude than this, 60% of the light, are poor, as where TE and TM want one phase
/// and no width gives it. What serves then is a few wide pillars, which only deflectors find. They then serve
/// wider zones too.
constexpr double poor_amplitude = 0.775, poor_reach = 1.5;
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

Values disordered(const LensBrief& brief, Values edges, int seed) {
  if (edges.empty()) return edges;
  Draws draws(seed);
  const double reach = disorder * inner_wavelength(brief);
  const Spacing spacing({edges.front() - reach, edges.back() + reach}, brief.least);
  for (std::size_t left = 0; left < edges.size(); left += 2) {
    const double shift = reach * draws.next();
    edges[left] += shift;
    edges[left + 1] += shift;
  }
  return spacing.project(std::move(edges));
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

double zones_to(const LensBrief& brief, double end) {
  return std::abs(lens_turns(brief, end) - lens_turns(brief, apex_of(brief)));
}

bool takes_fine_cells(const LensBrief& brief, int attempt) {
  return !brief.pitch && attempt % 2 == 0 && brief.least.pitch() < fine_pitch * inner_wavelength(brief);
}

/// One for each side of the lens that gets deflectors.
std::vector<FlankPlan> flank_plans(const LensBrief& brief, bool poor, int attempt) {
  std::vector<FlankPlan> plans;
  if (brief.pitch || takes_fine_cells(brief, attempt) || !share_zones(brief)) return plans;
  for (const double end : {brief.x.low, brief.x.high}) {
    const double zones = zones_to(brief, end), reach = poor ? poor_reach : 1;
    if (!(zones >= fewest_zones)) continue;
    const double usual =
        std::clamp(widest_zone.low * std::pow(zones / many_zones, 0.25), widest_zone.low, widest_zone.high);
    plans.push_back({end, reach * usual * brief.lights.front().medium.wavelength,
                     reach * std::min(effort_per_root * std::sqrt(zones), most_effort), !poor, attempt});
  }
  return plans;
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
  const bool loose = takes_fine_cells(brief, attempt) &&
                     std::max(zones_to(brief, brief.x.low), zones_to(brief, brief.x.high)) >= many_zones;
  const double thrift = loose ? fine_thrift : thrifts[attempt % std::size(thrifts)];
  const std::vector<UnitCells::Aim> aims = cells.best_aims(thrift);
  const LensFactors& factors = aims[attempt % aims.size()].factors;
  Values edges =
      cells.lay_out([&](double x) { return factors_at(brief, factors, x); }, brief.x, thrift).edges;
  if (loose) return disordered(brief, std::move(edges), attempt);
  for (const FlankPlan& plan : flank_plans(brief, aims.front().amplitude < poor_amplitude, attempt))
    edges = with_pieces(brief, edges, design_flank(brief, cells, factors, plan));
  return edges;
}

double design_seconds(const LensBrief& brief) {
  if (!has_solvable_cells(brief)) return 0;
  double walls = 2 * UnitCells::count(brief);
  // Cells are mostly poor where several lights must share one phase.
  const bool poor = brief.lights.size() > brief.lights.back().group + 1;
  for (const FlankPlan& plan : flank_plans(brief, poor, 0)) walls += flank_walls(brief, plan);
  return walls * wall_seconds(brief);
}

}  // namespace colonnade

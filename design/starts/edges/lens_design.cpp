// Unit cells over the whole lens, and deflectors in their place where the zones are narrow.
#include "design/starts/edges/lens_design.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/outline.hpp"
#include "design/starts/edges/deflector.hpp"
#include "design/starts/edges/unit_cells.hpp"
#include "parametrizations/edges/row_rules.hpp"

namespace colonnade {
namespace {

/// A side with fewer zones is not periodic anywhere.
constexpr double fewest_zones = 6;
/// With a least pitch under this many inner wavelengths the features are fine, and a long run ends higher
/// from unit cells than from deflectors, which hold it in their own optima. A lens of many zones then weighs
/// a coarse pitch so heavily that it takes the finest cells, and shifts each by `disorder`.
constexpr double fine_pitch = 0.12, fine_penalty = 16;
/// In wavelengths: the widest zone that gets a deflector, which costs more and gains less the wider it is. A
/// wider lens has more zones of each width, to repay that, so the limit rises from `many_zones` on.
constexpr Interval widest_zone{3.5, 6};
constexpr double many_zones = 50;
/// Cells that give less amplitude than this, 60% of the light, are poor. It lies between the 2 / pi of cells
/// with two phases, or with unrelated ones for TE and TM, and the 0.83 of cells with three. What serves then
/// is a few wide pillars, which only deflectors from random guesses find. They then serve wider zones too. A
/// higher limit does harm, since it throws away the guesses of good cells.
constexpr double poor_amplitude = 0.775, poor_reach = 1.5;
/// Attempts differ by the weight that they give the cost of a coarse pitch, and take these in turn.
constexpr double pitch_penalties[] = {1, 0.4, 1.5, 0.7};
/// The search for deflectors solves so many walls times the root of the number of zones, up to a limit. So
/// it costs about what a short optimization of a narrow lens does, and ever less beside that of a wide one.
constexpr double effort_per_root = 2000, most_effort = 8e4;
/// In radians. Lights share their zones if their delays keep within this of a constant difference.
constexpr double in_step = 1.5;
constexpr int step_samples = 16;

bool share_zones(const LensSpec& lens) {
  return std::ranges::all_of(lens.lights, [&](const LensLight& light) {
    Interval lead{HUGE_VAL, -HUGE_VAL};
    for (int i = 0; i <= step_samples; ++i) {
      const double x = lens.x.low + lens.x.length() * i / step_samples;
      const double here = light.delay(x) - 2 * pi * lens_turns(lens, x);
      lead = hull(lead, {here, here});
    }
    return lead.length() <= in_step;
  });
}

Values disordered(const LensSpec& lens, Values edges, int seed) {
  if (edges.empty()) return edges;
  Draws draws(seed);
  const double reach = disorder * finest_pitch * inner_wavelength(lens);
  const Spacing spacing({edges.front() - reach, edges.back() + reach}, lens.least);
  for (std::size_t left = 0; left < edges.size(); left += 2) {
    const double shift = reach * draws.next();
    edges[left] += shift;
    edges[left + 1] += shift;
  }
  return spacing.project(std::move(edges));
}

/// Where the delay peaks, or the end that is nearest to that.
double apex_of(const LensSpec& lens) {
  Interval range = lens.x;
  const double first = turns_slope(lens, range.low), last = turns_slope(lens, range.high);
  if (first * last >= 0) return std::abs(first) < std::abs(last) ? range.low : range.high;
  for (int halving = 0; halving < 40; ++halving)
    (turns_slope(lens, range.middle()) * first > 0 ? range.low : range.high) = range.middle();
  return range.middle();
}

double zones_to(const LensSpec& lens, double end) {
  return std::abs(lens_turns(lens, end) - lens_turns(lens, apex_of(lens)));
}

bool takes_fine_cells(const LensSpec& lens, int attempt) {
  return !lens.pitch && attempt % 2 == 0 && lens.least.pitch() < fine_pitch * inner_wavelength(lens);
}

/// One for each side of the lens that gets deflectors.
std::vector<SidePlan> side_plans(const LensSpec& lens, bool poor, int attempt) {
  std::vector<SidePlan> plans;
  if (lens.pitch || takes_fine_cells(lens, attempt) || !share_zones(lens)) return plans;
  for (const double end : {lens.x.low, lens.x.high}) {
    const double zones = zones_to(lens, end), reach = poor ? poor_reach : 1;
    if (!(zones >= fewest_zones)) continue;
    const double usual =
        std::clamp(widest_zone.low * std::pow(zones / many_zones, 0.25), widest_zone.low, widest_zone.high);
    plans.push_back({end, reach * usual * lens.lights.front().medium.wavelength,
                     reach * std::min(effort_per_root * std::sqrt(zones), most_effort), !poor, attempt});
  }
  return plans;
}

/// `left` up to about x, and `right` from there on. They meet within `reach` of x, in the middle of the
/// longest stretch where both have the same material.
Values spliced(Values left, const Values& right, double x, double reach) {
  const auto count_to = [](const Values& edges, double place) {
    return std::ranges::upper_bound(edges, place) - edges.begin();
  };
  Values marks{x - reach, x + reach};
  for (const Values* edges : {&std::as_const(left), &right})
    marks.insert(marks.end(), edges->begin() + count_to(*edges, x - reach),
                 edges->begin() + count_to(*edges, x + reach));
  std::ranges::sort(marks);
  double cut = x, longest = 0;
  for (std::size_t i = 1; i < marks.size(); ++i) {
    const Interval stretch{marks[i - 1], marks[i]};
    const bool same = (count_to(left, stretch.middle()) - count_to(right, stretch.middle())) % 2 == 0;
    if (!same || stretch.length() <= longest) continue;
    cut = stretch.middle();
    longest = stretch.length();
  }
  left.resize(count_to(left, cut));
  const auto rest = count_to(right, cut);
  if ((std::ssize(left) - rest) % 2 != 0) left.push_back(cut);
  left.insert(left.end(), right.begin() + rest, right.end());
  return left;
}

/// The edges with the pieces in their place.
Values with_pieces(const LensSpec& lens, const Values& edges, const std::vector<LensPiece>& pieces) {
  if (pieces.empty()) return edges;
  const auto join = [&](Values left, const Values& right, double x) {
    return spliced(std::move(left), right, x, 0.5 / std::abs(turns_slope(lens, x)));
  };
  Values whole = edges;
  for (const LensPiece& piece : pieces)
    whole = piece.x.low == lens.x.low ? piece.edges : join(std::move(whole), piece.edges, piece.x.low);
  const double end = pieces.back().x.high;
  return end == lens.x.high ? whole : join(std::move(whole), edges, end);
}

}  // namespace

double lens_turns(const LensSpec& lens, double x) {
  double sum = 0, weight = 0;
  for (const LensLight& light : lens.lights) {
    sum += light.weight * light.delay(x);
    weight += light.weight;
  }
  return sum / weight / (2 * pi);
}

double turns_slope(const LensSpec& lens, double x) {
  const double step = lens.lights.front().medium.wavelength / 8;
  return (lens_turns(lens, x + step) - lens_turns(lens, x - step)) / (2 * step);
}

double inner_wavelength(const LensSpec& lens) {
  double shortest = HUGE_VAL;
  for (const LensLight& light : lens.lights) {
    const Complex gap = light.medium.permittivity[light.medium.layer_at(light.y.middle())];
    const double index = std::sqrt(std::max({light.permittivity.real(), gap.real(), 1.0}));
    shortest = std::min(shortest, light.medium.wavelength / index);
  }
  return shortest;
}

std::optional<Values> design_lens(const LensSpec& lens, int attempt) {
  if (!has_solvable_cells(lens)) return {};
  const UnitCells cells(lens);
  const bool disorders = takes_fine_cells(lens, attempt) &&
                         std::max(zones_to(lens, lens.x.low), zones_to(lens, lens.x.high)) >= many_zones;
  const double pitch_penalty =
      disorders ? fine_penalty : pitch_penalties[attempt % std::size(pitch_penalties)];
  const std::vector<UnitCells::Offsets> offsets = cells.best_offsets(pitch_penalty);
  const LensFactors& factors = offsets[attempt % offsets.size()].factors;
  Values edges =
      cells.lay_out([&](double x) { return factors_at(lens, factors, x); }, lens.x, pitch_penalty).edges;
  if (disorders) return disordered(lens, std::move(edges), attempt);
  for (const SidePlan& plan : side_plans(lens, offsets.front().amplitude < poor_amplitude, attempt))
    edges = with_pieces(lens, edges, search_deflectors(lens, cells, factors, plan));
  return edges;
}

double design_seconds(const LensSpec& lens) {
  if (!has_solvable_cells(lens)) return 0;
  double walls = 2 * UnitCells::count(lens);
  // Cells are mostly poor where several lights must share one phase.
  const bool poor = lens.lights.size() > lens.lights.back().group + 1;
  for (const SidePlan& plan : side_plans(lens, poor, 0)) walls += search_walls(lens, plan);
  return walls * wall_seconds(lens);
}

}  // namespace colonnade

// The starts that need no solver: `edges`, `file`, `periodic` and `random`. A start that is designed with one
// (design/starts) gets a sketch here, from which costs are predicted and on which it can fall back.
#include <fmt/format.h>

#include <algorithm>

#include "core/draws.hpp"
#include "core/numbers.hpp"
#include "parametrizations/edges/row_rules.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;

void check_edges(const Options& start, const std::string& key, const std::vector<double>& edges,
                 const Spacing& spacing, double slack) {
  start.require(edges.size() % 2 == 0, key, "must hold a left and a right edge for each pillar");
  const std::size_t wrong = spacing.first_violation(edges, slack);
  if (wrong == edges.size()) {
    if (const auto gap = spacing.narrow_end_gap(edges, slack)) {
      start.refuse(key, fmt::format("the last edge and the first of the next period are {:.6g} apart, and "
                                    "must meet or be at least {} apart",
                                    *gap, quoted(spacing.least(), 1)));
    }
    return;
  }
  const Interval x = spacing.x();
  if (edges[wrong] < x.low - slack || edges[wrong] > x.high + slack) {
    start.refuse(key, fmt::format("edge {} at {} must lie within the region's x, [{}, {}]", wrong,
                                  edges[wrong], x.low, x.high));
  }
  if (wrong == 0) {
    start.refuse(key, fmt::format("edge 0 at {} must be 0 for a disc, or leave a hole at least {} across",
                                  edges[0], quoted(spacing.least(), 1)));
  }
  const std::string rule = edges[wrong] < edges[wrong - 1]
                               ? "must rise"
                               : fmt::format("must be at least {} apart", quoted(spacing.least(), wrong - 1));
  start.refuse(key, fmt::format("edges {} and {}, at {} and {}, {}", wrong - 1, wrong, edges[wrong - 1],
                                edges[wrong], rule));
}

/// The edges of an `edges` or a `file` start. Only the latter may break the least sizes or the symmetry.
std::vector<double> given_edges(const Options& start, const std::string& type, const Region& region,
                                const Spacing& spacing) {
  const double slack = decimal_slack * region.wavelength + spacing.rounding();
  if (type == "file") {
    check_edges(start, "file", *region.file_edges, Spacing(region.x, 0), slack);
    return *region.file_edges;
  }
  std::vector<double> edges = start.numbers("edges");
  check_edges(start, "edges", edges, spacing, slack);
  for (std::size_t i = 0; region.mirror && i < edges.size(); ++i) {
    if (std::abs(edges[i] + edges[edges.size() - 1 - i]) > slack) {
      start.refuse("edges",
                   fmt::format("must be even in x under the mirror symmetry, but {} has no image", edges[i]));
    }
  }
  return edges;
}

/// A default pitch grows where the least sizes would leave the widths no room to vary.
double roomy(double pitch, const Spacing& spacing) {
  const double wanted = std::max(pitch, spacing.least().roomy_pitch());
  return std::max(std::min(wanted, spacing.x().length()), spacing.least().pitch());
}

/// A lattice's own, or else those of the start's `pitch`.
Cells cells_of(const Options* start, const RowRules& rules, double usual_pitch) {
  if (rules.lattice) return *rules.lattice;
  const double pitch = roomy(usual_pitch, rules.spacing);
  return start != nullptr ? read_cells(*start, rules.spacing, pitch) : cells_within(rules.spacing.x(), pitch);
}

double read_share(const Options* start, const std::string& key, double fallback) {
  if (start == nullptr) return fallback;
  const double share = start->number_or(key, fallback);
  start->require(share >= 0 && share <= 1, key, "must lie between 0 and 1");
  return share;
}

/// How allowed edges differ from those that were asked for. Empty if they do not.
std::string difference(const Values& asked, const Values& allowed, double slack) {
  if (asked.size() != allowed.size())
    return fmt::format("its {} pillars became {}", asked.size() / 2, allowed.size() / 2);
  std::size_t moved = 0;
  double farthest = 0;
  for (std::size_t i = 0; i < asked.size(); ++i) {
    moved += std::abs(allowed[i] - asked[i]) > slack ? 1 : 0;
    farthest = std::max(farthest, std::abs(allowed[i] - asked[i]));
  }
  return moved == 0 ? ""
                    : fmt::format("{} of its {} edges moved, by up to {:.3g}", moved, asked.size(), farthest);
}

PlainStart fixed(Values edges, std::string change = {}) {
  return {[edges = std::move(edges)](int /*attempt*/) { return edges; }, false, std::move(change)};
}

PlainStart read_given(const Options& start, const std::string& type, const Region& region,
                      const RowRules& rules) {
  start.require(type != "file" || region.file_edges, "type", "needs a `file` that holds this region");
  Values edges = given_edges(start, type, region, rules.spacing);
  // A mean of two edges may be twice as far off as each.
  const double slack = 2 * (decimal_slack * region.wavelength + rules.spacing.rounding());
  std::string change = difference(edges, rules.edges_of(rules.variables_near(edges)), slack);
  if (type == "edges" && rules.lattice) {
    start.require(
        change.empty(), "edges",
        fmt::format("must hold one pillar in the middle of each of the lattice's {} cells, the first at {}",
                    rules.lattice->count, rules.lattice->centre(0)));
  }
  return fixed(std::move(edges), std::move(change));
}

PlainStart read_periodic(const Options& start, const RowRules& rules) {
  const Cells cells = rules.lattice ? *rules.lattice : read_cells(start, rules.spacing);
  const double fill = read_share(&start, "fill", 0.5);
  Values edges = cells.pillars(Values(cells.count, fill), rules.spacing.least());
  const double kept = (edges[1] - edges[0]) / cells.pitch;
  const bool changed = std::abs(kept - fill) > decimal_slack + rules.spacing.rounding() / cells.pitch;
  return fixed(std::move(edges), changed ? fmt::format("its fill of {:g} became {:.3g}", fill, kept) : "");
}

PlainStart read_random(const Options* start, const Region& region, const RowRules& rules) {
  const Cells cells = cells_of(start, rules, region.wavelength / 4);
  const double fill = read_share(start, "fill", 0.5), jitter = read_share(start, "jitter", 0.35);
  const auto seed = static_cast<std::uint64_t>(start != nullptr ? start->integer_or("seed", 0) : 0);
  const auto edges = [=](int attempt) {
    Draws draws(seed + attempt);
    Values fills(cells.count);
    for (double& each : fills) each = fill + jitter * draws.next();
    if (rules.mirror) std::copy_n(fills.rbegin(), fills.size() / 2, fills.begin());
    return cells.pillars(fills, rules.spacing.least());
  };
  return {edges, true, {}};
}

constexpr double turn = 2 * pi;

/// Halvings that place a zone's boundary, to 1e-9 of a pitch.
constexpr int bisections = 30;

double index_of(Complex permittivity) {
  return std::sqrt(permittivity).real();
}

/// The region's ends, and between them each x where the phase passes a whole turn.
std::vector<double> zone_boundaries(const Region& region, double pitch) {
  const auto zone = [&](double x) { return std::floor(region.lens_phase(x) / turn); };
  const auto samples = static_cast<Index>(std::ceil(region.x.length() / pitch));
  std::vector<double> boundaries{region.x.low};
  const auto sample = [&](Index i) {
    return region.x.low + region.x.length() * static_cast<double>(i) / static_cast<double>(samples);
  };
  for (Index i = 0; i < samples; ++i) {
    Interval bracket{sample(i), sample(i + 1)};
    const double first = zone(bracket.low);
    if (first == zone(bracket.high)) continue;
    for (int halving = 0; halving < bisections; ++halving) {
      (zone(bracket.middle()) == first ? bracket.low : bracket.high) = bracket.middle();
    }
    boundaries.push_back(bracket.middle());
  }
  boundaries.push_back(region.x.high);
  return boundaries;
}

/// The fill that delays by `phase`, modulo a whole turn, or comes nearest to that. A cell of fill f acts as a
/// medium of the mean permittivity, and delays the light by
///     k height (sqrt(f eps_pillar + (1 - f) eps_gap) - n_gap).
double fill_for_phase(const Region& region, double phase) {
  const double pillar = index_of(region.pillar_permittivity), gap = index_of(region.gap_permittivity);
  if (pillar == gap) return 0.5;
  const double index_per_turn = region.wavelength / region.y.length();
  // The turn is centred on what the two materials can reach.
  const double index = (pillar + gap) / 2 + index_per_turn * (phase / turn - std::floor(phase / turn) - 0.5);
  const double reached = std::clamp(index, std::min(pillar, gap), std::max(pillar, gap));
  return (reached * reached - gap * gap) / (pillar * pillar - gap * gap);
}

/// The sketch of a `lens`: a whole number of pillars in each Fresnel zone, about `pitch` apart.
std::vector<double> lens_edges(const Region& region, double pitch, LeastSizes least) {
  const std::vector<double> boundaries = zone_boundaries(region, pitch);
  std::vector<double> edges;
  Draws draws(0);
  for (std::size_t zone = 0; zone + 1 < boundaries.size(); ++zone) {
    const double length = boundaries[zone + 1] - boundaries[zone];
    const auto cells = static_cast<Index>(std::min(std::round(length / pitch), length / least.pitch()));
    for (Index cell = 0; cell < cells; ++cell) {
      const double size = length / static_cast<double>(cells);
      const double centre = boundaries[zone] + (static_cast<double>(cell) + 0.5) * size;
      const double width = least.width_within(size, size * fill_for_phase(region, region.lens_phase(centre)));
      const double shifted = centre + disorder * size * draws.next();
      edges.insert(edges.end(), {shifted - width / 2, shifted + width / 2});
    }
  }
  return Spacing(region.x, least).project(std::move(edges));
}

PlainStart read_lens(const Options* start, const Region& region, const RowRules& rules) {
  const Cells cells = cells_of(start, rules, lens_pitch(region));
  if (!rules.lattice) return fixed(lens_edges(region, cells.pitch, rules.spacing.least()));
  Values fills(cells.count);
  for (std::size_t cell = 0; cell < cells.count; ++cell)
    fills[cell] = fill_for_phase(region, region.lens_phase(cells.centre(cell)));
  return fixed(cells.pillars(fills, rules.spacing.least()));
}

}  // namespace

double lens_pitch(const Region& region) {
  return region.wavelength /
         (2 * std::max({index_of(region.pillar_permittivity), index_of(region.gap_permittivity), 1.0}));
}

PlainStart read_plain_start(const Options& options, const Region& region, const RowRules& rules) {
  const bool is_lens = region.lens_phase && !region.period;
  if (!options.has("start"))
    return is_lens ? read_lens(nullptr, region, rules) : read_random(nullptr, region, rules);
  const Options& start = options.object("start");
  const std::string type = start.text("type");
  if (type == "edges" || type == "file") return read_given(start, type, region, rules);
  if (type == "periodic") return read_periodic(start, rules);
  if (type == "random") return read_random(&start, region, rules);
  if (type != "lens") return read_random(nullptr, region, rules);
  start.require(bool(region.lens_phase), "type", "needs an objective with a focus, such as strehl");
  return read_lens(&start, region, rules);
}

}  // namespace colonnade

#include "parametrizations/starts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "parametrizations/draws.hpp"
#include "parametrizations/lens_start.hpp"

namespace colonnade {
namespace {

/// Metres of a lens for visible light. It bounds what a wrong unit can allocate.
constexpr double most_cells = 2e7;

/// Given edges may miss the rule by this share of the wavelength, as decimals do.
constexpr double decimal_slack = 1e-9;

std::string read_type(const Options& start, const Region& region) {
  std::string type = start_type(start);
  start.require(type != "lens" || region.lens_phase, "type",
                "needs an objective with a focus, such as strehl");
  start.require(type != "file" || region.file_edges, "type", "needs a `file` that holds this region");
  return type;
}

void check_edges(const Options& start, const std::string& key, const std::vector<double>& edges,
                 const Spacing& spacing, double slack) {
  start.require(edges.size() % 2 == 0, key, "must hold a left and a right edge for each pillar");
  const std::size_t wrong = spacing.first_violation(edges, slack);
  if (wrong == edges.size()) {
    if (const auto gap = spacing.narrow_end_gap(edges, slack)) {
      start.refuse(key, fmt::format("the last edge and the first of the next period are {:.6g} apart, and "
                                    "must meet or be at least min_feature = {} apart",
                                    *gap, spacing.min_feature()));
    }
    return;
  }
  const Interval x = spacing.x();
  if (edges[wrong] < x.low - slack || edges[wrong] > x.high + slack) {
    start.refuse(key, fmt::format("edge {} at {} must lie within the region's x, [{}, {}]", wrong,
                                  edges[wrong], x.low, x.high));
  }
  const std::string rule =
      edges[wrong] < edges[wrong - 1]
          ? "must rise"
          : fmt::format("must be at least min_feature = {} apart", spacing.min_feature());
  start.refuse(key, fmt::format("edges {} and {}, at {} and {}, {}", wrong - 1, wrong, edges[wrong - 1],
                                edges[wrong], rule));
}

/// The edges of an `edges` or a `file` start. Only the latter may break `min_feature` or the symmetry.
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

/// The fills of a `periodic` or a `random` start.
std::vector<double> drawn_fills(const Options& start, const std::string& type, const Region& region,
                                const Cells& cells) {
  const double fill = start.number_or("fill", 0.5);
  start.require(fill >= 0 && fill <= 1, "fill", "must lie between 0 and 1");
  std::vector<double> fills(cells.count, fill);
  if (type == "periodic") return fills;
  const double jitter = start.number_or("jitter", 0.35);
  start.require(jitter >= 0 && jitter <= 1, "jitter", "must lie between 0 and 1");
  Draws draws(static_cast<std::uint64_t>(start.integer_or("seed", 0)));
  for (double& each : fills) each += jitter * draws.next();
  if (region.mirror) std::copy_n(fills.rbegin(), fills.size() / 2, fills.begin());
  return fills;
}

std::vector<double> covered_shares(const std::vector<double>& edges, const Cells& cells) {
  std::vector<double> fills(cells.count);
  for (std::size_t i = 0; i < edges.size(); i += 2) {
    const double left = std::max(0.0, (edges[i] - cells.first) / cells.pitch);
    const double right = (edges[i + 1] - cells.first) / cells.pitch;
    for (auto cell = static_cast<std::size_t>(left); cell < cells.count && static_cast<double>(cell) < right;
         ++cell) {
      fills[cell] +=
          std::min(right, static_cast<double>(cell + 1)) - std::max(left, static_cast<double>(cell));
    }
  }
  return fills;
}

std::vector<double> centred_pillars(const std::vector<double>& fills, const Cells& cells,
                                    double min_feature) {
  std::vector<double> edges;
  for (std::size_t cell = 0; cell < cells.count; ++cell) {
    const double width =
        std::max(min_feature, std::min(fills[cell] * cells.pitch, cells.pitch - min_feature));
    edges.insert(edges.end(), {cells.centre(cell) - width / 2, cells.centre(cell) + width / 2});
  }
  return edges;
}

/// A default pitch grows where the least feature would leave the widths no room to vary.
double roomy(double pitch, const Spacing& spacing) {
  const double wanted = std::max(pitch, 3 * spacing.min_feature());
  return std::max(std::min(wanted, spacing.x().length()), 2 * spacing.min_feature());
}

}  // namespace

std::string start_type(const Options& start) {
  return start.choice("type", {"edges", "periodic", "random", "lens", "file"});
}

Cells read_cells(const Options& options, const Spacing& spacing, std::optional<double> default_pitch) {
  const double pitch =
      default_pitch ? options.positive_or("pitch", *default_pitch) : options.positive("pitch");
  options.require(pitch >= 2 * spacing.min_feature(), "pitch",
                  fmt::format("must be at least twice min_feature = {}", spacing.min_feature()));
  const Interval x = spacing.x();
  const double count = std::floor(x.length() / pitch + decimal_slack);
  options.require(count >= 1, "pitch", fmt::format("must not exceed the region's width, {}", x.length()));
  options.require(count <= most_cells, "pitch",
                  fmt::format("gives {:.3g} pillars, past the limit of {:.3g}", count, most_cells));
  return {x.middle() - count * pitch / 2, pitch, static_cast<std::size_t>(count)};
}

Spacing read_spacing(const Options& options, const Region& region) {
  const double min_feature = options.positive("min_feature");
  options.require(min_feature <= region.x.length(), "min_feature",
                  fmt::format("must not exceed the region's width, {}", region.x.length()));
  return {region.x, min_feature, region.period};
}

std::vector<double> start_pillars(const Options& start, const Region& region, const Spacing& spacing) {
  const std::string type = read_type(start, region);
  std::vector<double> edges;
  if (type == "edges" || type == "file") {
    edges = given_edges(start, type, region, spacing);
  } else if (type == "lens") {
    edges = lens_edges(region, read_cells(start, spacing, roomy(lens_pitch(region), spacing)).pitch,
                       spacing.min_feature());
  } else {
    const Cells cells = type == "periodic"
                            ? read_cells(start, spacing)
                            : read_cells(start, spacing, roomy(region.wavelength / 4, spacing));
    edges = centred_pillars(drawn_fills(start, type, region, cells), cells, spacing.min_feature());
  }
  edges = spacing.adopt(edges);
  if (!region.mirror) return edges;
  edges = mirror_right_half(edges);
  while (!spacing.holds(edges.size())) {
    const auto middle = edges.begin() + static_cast<std::ptrdiff_t>(edges.size() / 2);
    edges.erase(middle - 1, middle + 1);
  }
  return even_part(spacing.project(std::move(edges)));
}

std::vector<double> start_fills(const Options& start, const Region& region, const Spacing& spacing,
                                const Cells& cells) {
  const std::string type = read_type(start, region);
  if (type == "periodic" || type == "random") return drawn_fills(start, type, region, cells);
  std::vector<double> fills(cells.count);
  if (type == "lens") {
    for (std::size_t cell = 0; cell < cells.count; ++cell) {
      fills[cell] = fill_for_phase(region, region.lens_phase(cells.centre(cell)));
    }
    return fills;
  }
  const std::vector<double> edges = given_edges(start, type, region, spacing);
  fills = covered_shares(edges, cells);
  if (type == "edges") {
    const std::vector<double> centred = centred_pillars(fills, cells, spacing.min_feature());
    const auto near = [&](double a, double b) {
      return std::abs(a - b) <= decimal_slack * region.wavelength + spacing.rounding();
    };
    start.require(
        std::equal(edges.begin(), edges.end(), centred.begin(), centred.end(), near), "edges",
        fmt::format("must hold one pillar in the middle of each of the lattice's {} cells, the first at {}",
                    cells.count, cells.centre(0)));
  }
  return fills;
}

}  // namespace colonnade

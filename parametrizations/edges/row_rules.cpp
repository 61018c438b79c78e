#include "parametrizations/edges/row_rules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace colonnade {
namespace {

/// So many make metres of a lens for visible light. The limit bounds what a wrong unit can allocate.
constexpr double most_cells = 2e7;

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

std::string quoted_pitch(LeastSizes least) {
  return least.width == least.gap ? fmt::format("twice min_feature = {}", least.width)
                                  : fmt::format("min_width + min_gap = {:g}", least.pitch());
}

Spacing read_spacing(const Options& options, const Region& region) {
  const auto read = [&](const char* own_key) {
    const char* key = options.has(own_key) ? own_key : "min_feature";
    const double size = options.positive(key);
    options.require(size <= region.x.length(), key,
                    fmt::format("must not exceed the region's width, {}", region.x.length()));
    return size;
  };
  if (options.has("min_width") && options.has("min_gap") && options.has("min_feature"))
    options.refuse("min_feature", "has no effect beside both min_width and min_gap: leave it out");
  return {region.x,
          LeastSizes{read("min_width") + region.width_loss, read("min_gap") + region.gap_loss},
          {region.period, region.axis}};
}

}  // namespace

std::string quoted(LeastSizes least, std::size_t edge) {
  const char* key = edge % 2 == 0 ? "min_width" : "min_gap";
  return fmt::format("{} = {}", least.width == least.gap ? "min_feature" : key, least.after(edge));
}

std::string quoted(LeastSizes least) {
  return least.width == least.gap ? quoted(least, 0) : quoted(least, 0) + ", " + quoted(least, 1);
}

std::vector<double> Cells::pillars(const std::vector<double>& fills, LeastSizes least) const {
  std::vector<double> edges;
  for (std::size_t cell = 0; cell < count; ++cell) {
    const double width = least.width_within(pitch, fills[cell] * pitch);
    edges.insert(edges.end(), {centre(cell) - width / 2, centre(cell) + width / 2});
  }
  return edges;
}

Cells cells_within(Interval x, double pitch) {
  const double count = std::min(std::floor(x.length() / pitch + decimal_slack), most_cells);
  return {x.middle() - count * pitch / 2, pitch, static_cast<std::size_t>(count)};
}

Cells read_cells(const Options& options, const Spacing& spacing, std::optional<double> default_pitch) {
  const double pitch =
      default_pitch ? options.positive_or("pitch", *default_pitch) : options.positive("pitch");
  options.require(pitch >= spacing.least().pitch() - spacing.rounding(), "pitch",
                  "must be at least " + quoted_pitch(spacing.least()));
  const Interval x = spacing.x();
  const double count = std::floor(x.length() / pitch + decimal_slack);
  options.require(count >= 1, "pitch", fmt::format("must not exceed the region's width, {}", x.length()));
  options.require(count <= most_cells, "pitch",
                  fmt::format("gives {:.3g} pillars, past the limit of {:.3g}", count, most_cells));
  return cells_within(x, pitch);
}

std::vector<double> RowRules::project_half_widths(const std::vector<double>& variables) const {
  const Interval allowed = half_widths();
  std::vector<double> projected(variables.size());
  for (std::size_t cell = 0; cell < variables.size(); ++cell) {
    const double image = variables[mirror ? variables.size() - 1 - cell : cell];
    projected[cell] = std::clamp((variables[cell] + image) / 2, allowed.low, allowed.high);
  }
  return projected;
}

std::vector<double> RowRules::variables_near(const std::vector<double>& edges) const {
  if (lattice) {
    std::vector<double> variables = covered_shares(edges, *lattice);
    for (double& variable : variables) variable *= lattice->pitch / 2;
    return project_half_widths(variables);
  }
  return mirror ? spacing.adopt_even(edges) : spacing.adopt(edges);
}

std::vector<double> RowRules::edges_of(const std::vector<double>& variables) const {
  if (!lattice) return variables;
  std::vector<double> edges;
  for (std::size_t cell = 0; cell < lattice->count; ++cell)
    edges.insert(edges.end(),
                 {lattice->centre(cell) - variables[cell], lattice->centre(cell) + variables[cell]});
  return edges;
}

RowRules read_pillar_rules(const Options& options, const Region& region) {
  return {read_spacing(options, region), {}, region.mirror};
}

RowRules read_lattice_rules(const Options& options, const Region& region) {
  RowRules rules = read_pillar_rules(options, region);
  rules.lattice = read_cells(options, rules.spacing);
  options.require(
      rules.half_widths().length() > 0, "pitch",
      fmt::format("must be more than {}, or no width can vary", quoted_pitch(rules.spacing.least())));
  return rules;
}

}  // namespace colonnade

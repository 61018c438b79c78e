#include "job/regions/edges/pillar_file.hpp"
#include "job/regions/edges/edge_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "job/folder/design_file.hpp"
#include "job/reading/json_options.hpp"
#include "job/reading/names.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"
#include "job/regions/edges/layout/gdsii.hpp"

namespace colonnade {
namespace {

/// As in a job.
constexpr double most_regions = 1000;
/// In micrometres. Columns that were rounded to nanometres agree this well, and an edited one does not.
constexpr double column_rounding = 2e-3;
/// In micrometres. A spreadsheet saves about ten digits, which holds a lens of a centimetre to this.
constexpr double table_rounding = 1e-5;
/// Words that a title may have beside its name.
constexpr std::string_view pillar_words = "x edge pillar position number index";

struct ListedPillar {
  double left = 0, right = 0;
  std::size_t row = 0;
};

std::map<std::size_t, std::vector<ListedPillar>> read_pillars(const Table& table, double unit) {
  const auto region = table.column("region");
  const auto left = table.lengths("left", unit), right = table.lengths("right", unit);
  const auto center = table.lengths("center", unit), width = table.lengths("width", unit);
  if (!(left && right) && !(center && width)) {
    std::vector<std::string> given;
    for (const ColumnTitle& title : table.titles) given.push_back(title.text);
    if (given.empty()) given = table.headings;
    throw InputError(
        fmt::format("{}: a table of pillars needs a header that names their edges and the unit, as "
                    "in \"left_um,right_um\" or \"center_nm,width_nm\".{}",
                    table.name, given.empty() ? "" : " It has " + listed(given) + "."));
  }
  std::map<std::size_t, std::vector<ListedPillar>> regions;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double number = region ? (*region)[row] : 0;
    if (number < 0 || number >= most_regions || number != std::floor(number))
      table.refuse(row, fmt::format("the region is {:g}, but must be a whole number under {:g}", number,
                                    most_regions));
    const ListedPillar pillar = left && right ? ListedPillar{(*left)[row], (*right)[row], row}
                                              : ListedPillar{(*center)[row] - (*width)[row] / 2,
                                                             (*center)[row] + (*width)[row] / 2, row};
    const double span = pillar.right - pillar.left;
    if (!(span >= 0 && std::isfinite(span)))
      table.refuse(row, fmt::format("the pillar is {:g} um wide, but its right edge must lie past its left",
                                    span * unit));
    const auto differs = [&](const std::optional<Table::Column>& column, double value) {
      return column && std::abs((*column)[row] - value) * unit > column_rounding;
    };
    if (differs(width, span) || differs(center, pillar.left + span / 2))
      table.refuse(
          row,
          "the centre and the width disagree with the edges. Remove the two columns that you did not edit");
    regions[static_cast<std::size_t>(number)].push_back(pillar);
  }
  return regions;
}

bool is_layout(const InputBytes& file) {
  return gdsii::is_stream(file.bytes) || has_ending(file.name, {".gds", ".gds2", ".gdsii", ".gz", ".oas"});
}

FileRow read_text_row(const JsonOptions& keys, const InputBytes& file, double unit,
                      std::optional<RegionPlace> place) {
  for (const char* key : {"cell", "layer", "datatype"})
    keys.require(!keys.has(key), key,
                 fmt::format("{} is not GDSII. Choose its row with \"region\"", file.name));
  const std::string text = decode_text(file.bytes, file.name);
  if (!is_json(text, file.name)) {
    RowsByRegion regions = parse_pillar_table(text, file.name, unit);
    std::set<std::size_t> present;
    for (const auto& region : regions) present.insert(region.first);
    return {std::move(regions[choose_region(keys, file.name, present, place)]), table_rounding / unit};
  }
  const Json design = parse_json(text, file.name);
  Edges edges = design_values(design, file.name, unit);
  return {std::move(edges[choose_stored_region(keys, file.name, design, edge_format(), place)]), 0};
}

std::string choose_cell(const JsonOptions& keys, const std::string& name, const gdsii::Hierarchy& hierarchy) {
  if (keys.has("cell")) return keys.choice("cell", hierarchy.cells());
  const std::vector<std::string> tops = hierarchy.top_cells();
  if (tops.empty()) throw InputError(fmt::format("{}: the layout holds no shapes.", name));
  if (tops.size() > 1)
    keys.place().refuse_missing("cell", fmt::format(" The top cells of {} are {}.", name, listed(tops)));
  return tops.front();
}

gdsii::Layer choose_layer(const JsonOptions& keys, const std::string& name,
                          const std::set<gdsii::Layer>& layers, std::optional<RegionPlace> place) {
  std::vector<gdsii::Layer> fitting;
  std::vector<std::string> names;
  for (const gdsii::Layer layer : layers) {
    names.push_back(fmt::format("{}/{}", layer.number, layer.datatype));
    if (keys.integer_or("layer", layer.number) == layer.number &&
        keys.integer_or("datatype", layer.datatype) == layer.datatype)
      fitting.push_back(layer);
  }
  if (fitting.size() == 1) return fitting.front();
  if (layers.empty()) keys.refuse("cell", fmt::format("that cell of {} holds no shapes", name));
  const std::string choices =
      fmt::format("{} has shapes on these layers/datatypes: {}.", name, listed(names));
  if (fitting.empty()) keys.refuse(keys.has("datatype") ? "datatype" : "layer", choices);
  // Any other count means that some layer is not a region's, or that some region left no layer.
  if (place && !keys.has("layer") && fitting.size() == place->count) return fitting[place->index];
  keys.place().refuse_missing(keys.has("layer") ? "datatype" : "layer", " " + choices);
}

FileRow read_layout_row(const JsonOptions& keys, const InputBytes& file, double unit,
                        std::optional<RegionPlace> place) {
  keys.require(!keys.has("region"), "region",
               fmt::format("{} is GDSII. Choose its row with \"layer\"", file.name));
  const gdsii::Library library = gdsii::decode(file.bytes, file.name);
  const gdsii::Hierarchy hierarchy(library, file.name);
  const std::string cell = choose_cell(keys, file.name, hierarchy);
  const gdsii::Layer layer = choose_layer(keys, file.name, hierarchy.layers(cell), place);
  const double micrometres = library.metres * 1e6;
  std::vector<double> edges =
      gdsii::stripe_edges(hierarchy.flatten(cell, layer, limits::values / 2), micrometres,
                          fmt::format("{}: layer {}/{} of the cell {}", file.name, layer.number,
                                      layer.datatype, in_quotes(cell)));
  // Dividing by a whole number gives the very doubles that the same edges are when typed as decimals.
  double steps = unit / micrometres;
  if (std::abs(steps - std::round(steps)) < 1e-12 * steps) steps = std::round(steps);
  for (double& edge : edges) edge /= steps;
  return {std::move(edges), 1 / steps};
}

}  // namespace

RowsByRegion parse_pillar_table(std::string_view text, const std::string& name, double micrometres_per_unit) {
  std::vector<KnownColumn> columns;
  for (const char* names : {"left", "right", "center centre", "width", "region"})
    columns.push_back({names, pillar_words});
  const Table table = parse_table(text, name, known_columns(std::move(columns)));
  RowsByRegion all;
  for (auto& [number, pillars] : read_pillars(table, micrometres_per_unit)) {
    std::ranges::sort(pillars, {}, [](const ListedPillar& each) { return std::pair(each.left, each.right); });
    std::vector<double>& edges = all[number];
    for (std::size_t i = 0; i < pillars.size(); ++i) {
      // Pillars that touch may overlap by the rounding of a centre and a width.
      if (i > 0 && pillars[i].left < edges.back() - 1e-12 * std::abs(edges.back())) {
        table.refuse(pillars[i].row, fmt::format("this pillar overlaps that of line {}, in the same region",
                                                 table.lines[pillars[i - 1].row]));
      }
      edges.push_back(i > 0 ? std::max(pillars[i].left, edges.back()) : pillars[i].left);
      edges.push_back(std::max(pillars[i].right, edges.back()));
    }
  }
  return all;
}

FileRow read_pillar_file(const JsonOptions& keys, const InputBytes& file, double micrometres_per_unit,
                         std::optional<RegionPlace> place, std::size_t most_pillars) {
  FileRow row = (is_layout(file) ? read_layout_row : read_text_row)(keys, file, micrometres_per_unit, place);
  if (row.edges.size() / 2 > most_pillars) {
    throw InputError(fmt::format("{}: its {} pillars are over the limit, which leaves room for {}.",
                                 file.name, row.edges.size() / 2, most_pillars));
  }
  const double shift = keys.number_or("shift", 0);
  for (double& edge : row.edges) edge += shift;
  return row;
}

}  // namespace colonnade

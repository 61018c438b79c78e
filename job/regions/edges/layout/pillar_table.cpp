#include "job/regions/edges/layout/pillar_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "job/reading/names.hpp"
#include "job/reading/table.hpp"

namespace colonnade {
namespace {

/// As in a job.
constexpr double most_regions = 1000;
/// In micrometres. Columns that were rounded to nanometres agree this well, and an edited one does not.
constexpr double most_disagreement = 2e-3;
/// Words that a title may have beside its name.
constexpr std::string_view pillar_words = "x edge pillar position number index";

struct Pillar {
  double left = 0, right = 0;
  std::size_t row = 0;
};

std::map<std::size_t, std::vector<Pillar>> read_pillars(const Table& table, double unit) {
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
  std::map<std::size_t, std::vector<Pillar>> regions;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double number = region ? (*region)[row] : 0;
    if (number < 0 || number >= most_regions || number != std::floor(number))
      table.refuse(row, fmt::format("the region is {:g}, but must be a whole number under {:g}", number,
                                    most_regions));
    const Pillar pillar =
        left && right ? Pillar{(*left)[row], (*right)[row], row}
                      : Pillar{(*center)[row] - (*width)[row] / 2, (*center)[row] + (*width)[row] / 2, row};
    const double span = pillar.right - pillar.left;
    if (!(span >= 0 && std::isfinite(span)))
      table.refuse(row, fmt::format("the pillar is {:g} um wide, but its right edge must lie past its left",
                                    span * unit));
    const auto differs = [&](const std::optional<Table::Column>& column, double value) {
      return column && std::abs((*column)[row] - value) * unit > most_disagreement;
    };
    if (differs(width, span) || differs(center, pillar.left + span / 2))
      table.refuse(
          row,
          "the centre and the width disagree with the edges. Remove the two columns that you did not edit");
    regions[static_cast<std::size_t>(number)].push_back(pillar);
  }
  return regions;
}

}  // namespace

std::map<std::size_t, std::vector<double>> parse_pillar_table(std::string_view text, const std::string& name,
                                                              double micrometres_per_unit) {
  std::vector<KnownColumn> columns;
  for (const char* names : {"left", "right", "center centre", "width", "region"})
    columns.push_back({names, pillar_words});
  const Table table = parse_table(text, name, known_columns(std::move(columns)));
  std::map<std::size_t, std::vector<double>> all;
  for (auto& [number, pillars] : read_pillars(table, micrometres_per_unit)) {
    std::ranges::sort(pillars, {}, [](const Pillar& each) { return std::pair(each.left, each.right); });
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

}  // namespace colonnade

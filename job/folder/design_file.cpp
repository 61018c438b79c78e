#include "job/folder/design_file.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "job/reading/json_options.hpp"
#include "job/units.hpp"

namespace colonnade {

std::string format_design(const Edges& edges, const std::vector<std::string>& types, const std::string& unit,
                          std::span<const FreeNumber> free) {
  Json regions = Json::array();
  for (std::size_t i = 0; i < edges.size(); ++i) regions.push_back({{"type", types[i]}, {"edges", edges[i]}});
  Json design{{"version", design_format_version}, {"unit", unit}, {"regions", std::move(regions)}};
  for (const FreeNumber& number : free) design["free"][number.path] = number.value;
  return format_json(design);
}

Edges parse_design(std::string_view text, const std::string& name, double micrometres_per_unit) {
  Json document = parse_json(text, name);
  require_version(document, design_format_version, name);
  const JsonOptions design(document, {name, ""});
  const double scale = read_unit(design).micrometres / micrometres_per_unit;
  if (!design.has("regions")) design.place().refuse_missing("regions", " Is this a run's design.json?");
  Edges edges;
  design.for_each("regions", [&](const JsonOptions& region) {
    std::vector<double>& row = edges.emplace_back(region.numbers("edges"));
    region.require(row.size() % 2 == 0, "edges",
                   "must have an even length: left, right, left, right, and so on");
    region.require(std::is_sorted(row.begin(), row.end()), "edges", "must rise from left to right");
    for (double& edge : row) edge *= scale;
  });
  return edges;
}

}  // namespace colonnade

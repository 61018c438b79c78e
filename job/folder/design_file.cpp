#include "job/folder/design_file.hpp"

#include <nlohmann/json.hpp>

#include "job/reading/json_options.hpp"
#include "job/regions/format.hpp"

namespace colonnade {

std::string format_design(const DesignValues& values, const std::vector<std::string>& types,
                          const std::string& unit, const Problem& problem) {
  Json regions = Json::array();
  for (std::size_t i = 0; i < values.size(); ++i)
    regions.emplace_back(region_format(types[i]).stored(problem.regions[i], values[i]))["type"] = types[i];
  Json design{{"version", design_format_version}, {"unit", unit}, {"regions", std::move(regions)}};
  for (const FreeNumber& number : problem.free) design["free"][number.path] = number.value;
  return format_json(design);
}

DesignValues design_values(Json document, const std::string& name, double micrometres_per_unit) {
  require_version(document, design_format_version, name);
  const JsonOptions design(document, {name, ""});
  const double scale = read_unit(design).micrometres / micrometres_per_unit;
  if (!design.has("regions")) design.place().refuse_missing("regions", " Is this a run's design.json?");
  DesignValues values;
  design.for_each("regions", [&](const JsonOptions& region) {
    values.push_back(format_of(document["regions"][values.size()]).read_values(region, scale));
  });
  return values;
}

DesignValues parse_design(std::string_view text, const std::string& name, double micrometres_per_unit) {
  return design_values(parse_json(text, name), name, micrometres_per_unit);
}

}  // namespace colonnade

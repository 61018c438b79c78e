#include "job/sweep/frozen.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace colonnade {
namespace {

/// As a share of the region's width. A narrower feature counts as closed: it is near the rounding of x.
constexpr double closed_feature = 1e-12;

bool is_frozen(const Json& region) {
  return region.at("type") == "pillars" && region.contains(Json::json_pointer("/start/edges")) &&
         region.contains("min_feature") && !region.contains("grid_snap");
}

}  // namespace

void freeze_region(Json& region, const std::vector<double>& edges) {
  Json frozen{{"type", "pillars"}, {"start", {{"type", "edges"}, {"edges", edges}}}};
  for (const char* key : {"x", "y", "material", "slant"}) frozen[key] = region.at(key);
  for (const char* key : {"taper", "coat"}) {
    if (region.contains(key) && (region["type"] == "pillars" || region["type"] == "lattice"))
      frozen[key] = region[key];
  }
  // A plugin's type may have no least feature.
  const Json given = region.value("min_feature", Json());
  const double width = region["x"][1].get<double>() - region["x"][0].get<double>();
  frozen["min_feature"] = given.is_number() && given > 0 ? given.get<double>() : width / 2;
  region = std::move(frozen);
}

void admit_narrow_features(Json& job) {
  if (!job.contains("design")) return;
  for (Json& region : job["design"]) {
    if (!is_frozen(region)) continue;
    const auto edges = region["start"]["edges"].get<std::vector<double>>();
    const double width = std::abs(region["x"][1].get<double>() - region["x"][0].get<double>());
    double narrowest = width;
    for (std::size_t i = 1; i < edges.size(); ++i) narrowest = std::min(narrowest, edges[i] - edges[i - 1]);
    if (job.contains("period") && !edges.empty())
      narrowest = std::min(narrowest, edges.front() + job["period"].get<double>() - edges.back());
    if (narrowest < region["min_feature"].get<double>())
      region["min_feature"] = std::max(narrowest / 2, closed_feature * width);
  }
}

}  // namespace colonnade

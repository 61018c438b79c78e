#include "job/regions/format.hpp"

#include <nlohmann/json.hpp>

namespace colonnade {

const RegionFormat& format_of(const Json& region) {
  const auto type = region.find("type");
  return region_format(type != region.end() && type->is_string() ? type->get<std::string>() : "");
}

std::vector<DesignRegion> read_regions(const JsonOptions& job, const Problem& problem, Materials& materials,
                                       Extent& extent) {
  std::vector<DesignRegion> regions;
  job.for_each("design", [&](const JsonOptions& own) {
    regions.push_back(
        region_format(own.text("type")).place({job, own, regions.size()}, problem, materials, extent));
  });
  return regions;
}

std::vector<std::string> read_region_kinds(const JsonOptions& job, const Registry& registry,
                                           InputFiles& files, Problem& problem) {
  std::vector<std::string> types;
  const auto starts = std::make_shared<Starts>();
  job.for_each("design", [&](const JsonOptions& own) {
    DesignRegion& region = problem.regions[types.size()];
    region.kind = region_format(own.text("type"))
                      .read_kind({job, own, types.size()}, problem, registry, files, *starts);
    own.refuse_unread();
    region.start_size = region.kind->values(region.kind->start()).size();
    types.push_back(own.text("type"));
  });
  problem.starts = starts;
  return types;
}

void admit_frozen_regions(Json& job) {
  if (!job.contains("design")) return;
  for (Json& region : job["design"]) format_of(region).admit_frozen(job, region);
}

}  // namespace colonnade

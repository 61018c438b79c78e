#include "job/regions/format.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace colonnade {

const RegionFormat& format_of(const Json& region) {
  const auto type = region.find("type");
  return region_format(type != region.end() && type->is_string() ? type->get<std::string>() : "");
}

std::size_t choose_region(const JsonOptions& keys, const std::string& name,
                          const std::set<std::size_t>& present, std::optional<RegionPlace> place) {
  const std::size_t count = present.empty() ? 0 : *present.rbegin() + 1;
  if (keys.has("region")) {
    const auto number = static_cast<std::size_t>(keys.integer("region"));
    keys.require(number < count, "region", fmt::format("{} has {} regions, numbered from 0", name, count));
    return number;
  }
  // One region's design may start any region, such as each layer of a new device.
  if (count == 1 || (present.size() == 1 && (!place || place->count == 1))) return *present.begin();
  if (!place) keys.place().refuse_missing("region", fmt::format(" {} has {} regions.", name, count));
  if (place->index >= count) {
    throw InputError(fmt::format("{}: it has {} regions, so there is none to start design[{}] from.", name,
                                 count, place->index));
  }
  return place->index;
}

std::size_t choose_stored_region(const JsonOptions& keys, const std::string& name, const Json& design,
                                 const RegionFormat& format, std::optional<RegionPlace> place) {
  std::set<std::size_t> all;
  for (std::size_t i = 0; i < design["regions"].size(); ++i) all.insert(i);
  const std::size_t number = choose_region(keys, name, all, place);
  keys.require(&format_of(design["regions"][number]) == &format, "file",
               "its design is of another kind, and pillars and posts cannot stand in for each other");
  return number;
}

std::vector<DesignRegion> read_regions(const JsonOptions& job, const Problem& problem, Materials& materials,
                                       InputFiles& files, Extent& extent) {
  std::vector<DesignRegion> regions;
  job.for_each("design", [&](const JsonOptions& own) {
    regions.push_back(
        region_format(own.text("type")).place({job, own, regions.size()}, problem, materials, files, extent));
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

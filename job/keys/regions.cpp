#include "job/keys/regions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "design/registry.hpp"
#include "design/starts/starts.hpp"
#include "job/keys/pillar_file.hpp"
#include "job/keys/profile.hpp"
#include "job/reading/json_options.hpp"
#include "job/reading/names.hpp"
#include "parametrizations/edges/parametrizations.hpp"

namespace colonnade {
namespace {

constexpr const char* placement_keys[] = {"x", "y", "material", "slant", "grid_snap"};

/// A plugin's type may have a `taper` or a `coat` of its own.
bool is_built_in(const JsonOptions& region) {
  return region.text("type") == "pillars" || region.text("type") == "lattice";
}

void limit_pillars(const JsonOptions& owner, double width) {
  constexpr std::size_t most = limits::values / 2;
  if (owner.holds_number("pitch") && owner.number("pitch") > 0) {
    owner.require(width / owner.number("pitch") <= most, "pitch",
                  fmt::format("that is over the limit of {} pillars", most));
  }
}

std::vector<double> read_file_start(const JsonOptions& start, InputFiles& files, const Problem& problem,
                                    std::size_t index) {
  FileRow row = read_pillar_file(start, files.read_raw(start), problem.micrometres_per_unit,
                                 RegionPlace{index, problem.regions.size()}, limits::values / 2);
  // An edge on the region's end may have been rounded to beyond it.
  const Interval x = problem.regions[index].x;
  for (double& edge : row.edges) {
    const double inside = std::clamp(edge, x.low, x.high);
    if (std::abs(inside - edge) <= row.rounding) edge = inside;
  }
  return std::move(row.edges);
}

}  // namespace

std::vector<DesignRegion> read_regions(const JsonOptions& job, Materials& materials, Extent& extent) {
  std::vector<DesignRegion> regions;
  job.for_each("design", [&](const JsonOptions& keys) {
    DesignRegion& region = regions.emplace_back(DesignRegion{keys.range("x"),
                                                             keys.range("y"),
                                                             materials.named_by(keys),
                                                             radians(keys.number("slant")),
                                                             keys.number_or("grid_snap", 0),
                                                             {}});
    extent.add(bounds(PillarRow{region.x, region.y, {}, region.slant, 0}), keys, "x", "y");
    if (!is_built_in(keys)) return;
    const auto [profile, coat] = read_profile(job, keys, materials);
    region.profile = profile;
    region.coat = coat;
    const char* key = profile.coat > 0 ? "coat" : "taper";
    extent.add(bounds(PillarRow{region.x, region.y, {}, region.slant, 0, profile}), keys, key, key);
  });
  return regions;
}

std::vector<std::string> read_parametrizations(const JsonOptions& job, const Registry& registry,
                                               InputFiles& files, Problem& problem) {
  std::vector<std::string> types;
  const auto starts = std::make_shared<Starts>();
  job.for_each("design", [&](const JsonOptions& keys) {
    const std::size_t index = types.size();
    Region region = describe_region(problem, index);
    if (is_built_in(keys)) read_taper_losses(job, keys, index, region);
    limit_pillars(keys, region.x.length());
    if (keys.holds_object("start")) {
      const JsonOptions& start = keys.object("start");
      limit_pillars(start, region.x.length());
      if (start.has("type") && folded(start.text("type")) == "file")
        region.file_edges = read_file_start(start, files, problem, index);
    }
    problem.regions[index].parametrization = registry.make_parametrization(keys, region);
    starts->read(keys, region, problem);
    problem.regions[index].frozen = has_frozen_topology(keys, region);
    for (const char* key : placement_keys) keys.mark_read(key);
    for (const char* key : {"taper", "coat"}) {
      if (is_built_in(keys)) keys.mark_read(key);
    }
    keys.refuse_unread();
    types.push_back(keys.text("type"));
  });
  problem.starts = starts;
  return types;
}

}  // namespace colonnade

#include "job/regions/edges/profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "job/reading/json_options.hpp"

namespace colonnade {
namespace {

/// The name of the background's layer just over a height.
std::string layer_over(const JsonOptions& job, double y) {
  std::optional<std::string> name;
  job.for_each("background", [&](const JsonOptions& layer) {
    const bool reaches = !layer.has("top") || layer.number("top") > y + 1e-9 * std::abs(y);
    if (!name && reaches) name = layer.text("material");
  });
  return name.value_or("air");
}

bool is_only_simulated(const JsonOptions& job, const JsonOptions& region) {
  if (job.has("optimizer") || !region.has("start")) return false;
  const std::string start = region.object("start").text("type");
  return start == "edges" || start == "file";
}

}  // namespace

CoatedProfile read_profile(const JsonOptions& job, const JsonOptions& row, Materials& materials) {
  CoatedProfile read{{radians(row.number_or("taper", 0))}, {}};
  if (!row.has("coat")) return read;
  const JsonOptions& coat = row.object("coat");
  read.coat = materials.named_by(coat);
  read.profile.coat = coat.number("thickness");
  // Pillars of the very material that lies over them are trenches.
  const bool etched = coat.has("on") ? coat.text("on") == "gaps"
                                     : row.text("material") == layer_over(job, row.range("y").high);
  read.profile.etched = etched && read.profile.coat > 0;
  return read;
}

void read_taper_losses(const JsonOptions& job, const JsonOptions& keys, std::size_t number, Region& region) {
  if (!keys.has("taper") || is_only_simulated(job, keys)) return;
  const auto range = [&](const char* key, double value) {
    const std::string path = fmt::format("design.{}.{}", number, key);
    const bool free = job.has("free") && job.object("free").has(path);
    return free ? hull(job.object("free").range(path), {value, value}) : Interval{value, value};
  };
  const double height = range("y.1", region.y.high).high - range("y.0", region.y.low).low;
  const Interval taper = range("taper", keys.number("taper"));
  region.width_loss = 2 * height * std::tan(radians(std::max(taper.high, 0.0)));
  region.gap_loss = 2 * height * std::tan(radians(std::max(-taper.low, 0.0)));
}

}  // namespace colonnade

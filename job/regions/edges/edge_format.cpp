#include "job/regions/edges/edge_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "design/registry.hpp"
#include "design/starts/edges/row_start.hpp"
#include "job/reading/names.hpp"
#include "job/regions/edges/pillar_file.hpp"
#include "parametrizations/edges/edge_kind.hpp"
#include "parametrizations/edges/parametrizations.hpp"

namespace colonnade {
namespace {

/// In wavelengths. A range whose middle is nearer to x = 0 is even.
constexpr double even_slack = 1e-5;
/// As a share of the region's width. A narrower feature counts as closed: it is near the rounding of x.
constexpr double closed_feature = 1e-12;

/// The name of the background's layer just over a height.
std::string layer_over(const JsonOptions& job, double y) {
  std::optional<std::string> name;
  job.for_each("background", [&](const JsonOptions& layer) {
    const bool reaches = !layer.has("top") || layer.number("top") > y + 1e-9 * std::abs(y);
    if (!name && reaches) name = layer.text("material");
  });
  return name.value_or("air");
}

/// A plugin's type may have a `taper` or a `coat` of its own.
bool is_built_in(const std::string& type) {
  return folded(type) == "pillars" || folded(type) == "lattice";
}

double width_of(const Json& region) {
  return region["x"][1].get<double>() - region["x"][0].get<double>();
}

/// Sets what a region's taper takes from its widths and its gaps, at any value of the job's free numbers.
/// A design that is given, and only simulated, is taken as it is.
void read_taper_losses(const JsonOptions& job, const JsonOptions& keys, std::size_t number, Region& region) {
  if (!keys.has("taper")) return;
  if (!job.has("optimizer") && keys.has("start")) {
    const std::string start = keys.object("start").text("type");
    if (start == "edges" || start == "file") return;
  }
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

void require_even_row(const JsonOptions& keys, const DesignRegion& region, const Problem& problem) {
  const double wavelength = problem.cases.front().wavelength;
  keys.require(std::abs(region.x.middle()) <= even_slack * wavelength, "x",
               "the mirror symmetry needs a range that is even about x = 0");
  keys.require(keys.number("slant") == 0, "slant", "the mirror symmetry needs upright pillars");
  keys.require(region.material.at(wavelength * problem.micrometres_per_unit).xy == 0.0, "material",
               "the mirror symmetry needs a permittivity without xy");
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

class EdgeFormat final : public RegionFormat {
 public:
  bool has_type(const std::string& /*type*/) const override { return true; }
  bool is_added(const std::string& type) const override { return !is_built_in(type); }

  DesignRegion place(const RegionKeys& keys, const Problem& problem, Materials& materials,
                     InputFiles& /*files*/, Extent& extent) const override {
    const JsonOptions& own = keys.own;
    DesignRegion region{own.range("x"), own.range("y"), materials.named_by(own), nullptr};
    const double slant = radians(own.number("slant"));
    extent.add(bounds(PillarRow{region.x, region.y, {}, slant, 0}), own, "x", "y");
    const auto [profile, coat] =
        is_built_in(own.text("type")) ? read_profile(keys.job, own, materials) : CoatedProfile{};
    const char* key = profile.coat > 0 ? "coat" : "taper";
    extent.add(bounds(PillarRow{region.x, region.y, {}, slant, 0, profile}), own, key, key);
    if (problem.mirror) require_even_row(own, region, problem);
    region.placement = row_placement(slant, profile, coat);
    return region;
  }

  std::shared_ptr<const RegionKind> read_kind(const RegionKeys& keys, const Problem& problem,
                                              const Registry& registry, InputFiles& files,
                                              Starts& starts) const override {
    const JsonOptions& own = keys.own;
    Region region = describe_region(problem, keys.index);
    for (const char* key : {"x", "y", "material", "slant"}) own.mark_read(key);
    if (is_built_in(own.text("type"))) {
      read_taper_losses(keys.job, own, keys.index, region);
      for (const char* key : {"taper", "coat"}) own.mark_read(key);
    }
    limit_pillars(own, region.x.length());
    if (own.holds_object("start")) {
      const JsonOptions& start = own.object("start");
      limit_pillars(start, region.x.length());
      if (start.has("type") && folded(start.text("type")) == "file")
        region.file_edges = read_file_start(start, files, problem, keys.index);
    }
    auto parametrization = registry.make_parametrization(own, region);
    starts.add(read_row_start(own, region, keys.index, problem));
    return edge_kind(std::move(parametrization), own.text("type"), region,
                     {own.number_or("grid_snap", 0), has_frozen_topology(own, region)});
  }

  std::optional<std::string> objection_to_free(std::string_view key) const override {
    constexpr std::array rules{"x", "start", "pitch", "min_feature", "min_width", "min_gap", "grid_snap"};
    if (std::ranges::count(rules, key) == 0) return {};
    return "it only rules where the edges lie, and they are optimized already.";
  }

  Json stored(const DesignRegion& /*region*/, const std::vector<double>& edges) const override {
    return {{"edges", edges}};
  }

  std::vector<double> read_values(const JsonOptions& stored, double scale) const override {
    std::vector<double> edges = stored.numbers("edges");
    stored.require(edges.size() % 2 == 0, "edges",
                   "must have an even length: left, right, left, right, and so on");
    stored.require(std::ranges::is_sorted(edges), "edges", "must rise from left to right");
    for (double& edge : edges) edge *= scale;
    return edges;
  }

  void freeze(Json& region, const std::vector<double>& edges) const override {
    Json frozen{{"type", "pillars"}, {"start", {{"type", "edges"}, {"edges", edges}}}};
    for (const char* key : {"x", "y", "material", "slant"}) frozen[key] = region.at(key);
    for (const char* key : {"taper", "coat"}) {
      if (region.contains(key) && is_built_in(region["type"])) frozen[key] = region[key];
    }
    // A plugin's type may have no least feature.
    const Json given = region.value("min_feature", Json());
    frozen["min_feature"] = given.is_number() && given > 0 ? given.get<double>() : width_of(region) / 2;
    region = std::move(frozen);
  }

  void admit_frozen(const Json& job, Json& region) const override {
    if (region.at("type") != "pillars" || !region.contains(Json::json_pointer("/start/edges")) ||
        !region.contains("min_feature") || region.contains("grid_snap"))
      return;
    const auto edges = region["start"]["edges"].get<std::vector<double>>();
    const double width = std::abs(width_of(region));
    double narrowest = width;
    for (std::size_t i = 1; i < edges.size(); ++i) narrowest = std::min(narrowest, edges[i] - edges[i - 1]);
    if (!edges.empty())
      narrowest = std::min(narrowest, edges.front() + job.value("period", HUGE_VAL) - edges.back());
    if (narrowest < region["min_feature"].get<double>())
      region["min_feature"] = std::max(narrowest / 2, closed_feature * width);
  }

  bool lays_out(std::string_view key, const Json& region) const override {
    if (key == "slant" || key.starts_with("start.edges")) return false;
    if ((key == "taper" || key.starts_with("coat.")) && is_built_in(region["type"])) return false;
    const Json start = region.value(Json::json_pointer("/start/type"), Json());
    const bool is_given = start == "edges" || start == "file";
    return !is_given || !(key == "x" || key == "y" || key.starts_with("x.") || key.starts_with("y."));
  }

  std::string keys_of_frozen(std::string_view path) const override {
    return fmt::format("x, y, slant, taper, coat, or one edge, such as {}.start.edges.0", path);
  }
};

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

const RegionFormat& edge_format() {
  static const EdgeFormat format;
  return format;
}

}  // namespace colonnade

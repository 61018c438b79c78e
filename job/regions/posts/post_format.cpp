#include "job/regions/posts/post_format.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "design/geometry.hpp"
#include "job/reading/names.hpp"
#include "job/regions/posts/given_start.hpp"

namespace colonnade {
namespace {

/// Their design.json has three values for each, and must stay within the limit on values.
constexpr std::size_t most_turned_posts = 6'000'000;
/// Decimals such as 0.06 are not exact, so a sum of them may pass its limit by this share.
constexpr double sum_slack = 1e-9;

/// A cell that holds no whole number of the lattice's own may bring sites too near across its sides.
void require_spaced(const JsonOptions& job, const PostSites& sites, const std::string& region) {
  const double pitch = sites.lattice().pitch;
  const std::vector<Post> posts = sites.posts();
  for (Index i = 0; i < std::ssize(posts); ++i) {
    sites.for_each_near(posts[i].at, [&](Index other, Point at) {
      const double distance = std::hypot(at.x - posts[i].at.x, at.y - posts[i].at.y);
      if ((other == i && distance == 0) || distance >= pitch * (1 - 2 * site_slack)) return;
      job.refuse("period",
                 fmt::format("across the cell's side two sites of {} are only {:g} apart, and its pitch "
                             "is {:g}. Make the period's vectors sums of the lattice's",
                             region, distance, pitch));
    });
  }
}

PostSites read_sites(const RegionKeys& keys, const Problem& problem, const PostGroup& group) {
  const JsonOptions& own = keys.own;
  const PostLattice lattice{own.number("pitch"), own.text("lattice") == "hexagonal"};
  const std::optional<CellVectors> cell = problem.geometry->ends().cell;
  own.require(!cell || !own.has("aperture"), "aperture",
              R"(in a job with a "period" the cell is the aperture. Take out one of the two)");
  if (!cell && !own.has("aperture"))
    own.place().refuse_missing("aperture",
                               R"( Give {"radius": R} or {"size": [x, y]}, or the job a "period".)");
  const std::size_t most = group.shape == PostShape::Circle ? limits::posts : most_turned_posts;
  const auto limit = [&](double count, double room) {
    if (count <= room * static_cast<double>(most)) return;
    own.refuse(cell ? "pitch" : "aperture",
               fmt::format("with the pitch {:g} that makes about {:.3g} posts, over the limit of {}. {}",
                           lattice.pitch, count, most, unit_hint));
  };
  // The sites are sought in a box, which has less than twice the area of a disc.
  const Point half = cell ? PostSites::half_box(*cell) : read_aperture(own).half;
  limit((2 * half.x + lattice.pitch) * (2 * half.y + lattice.pitch) / lattice.cell_area(), 2);
  PostSites sites = cell ? PostSites(lattice, *cell) : PostSites(lattice, read_aperture(own));
  limit(static_cast<double>(sites.size()), 1);
  if (cell) require_spaced(keys.job, sites, group.name);
  return sites;
}

LeastPostSizes read_least(const JsonOptions& own) {
  own.require(!own.has("min_width") || !own.has("min_gap") || !own.has("min_feature"), "min_feature",
              "has no effect beside both min_width and min_gap: leave it out");
  const double both = own.number_or("min_feature", 0);
  return {own.number_or("min_width", both), own.number_or("min_gap", both)};
}

/// A design that is given is taken as it is. Any other must keep the least sizes at its narrowest, and needs
/// both.
PostRules rules_of(const JsonOptions& own, const PostGroup& group, LeastPostSizes least, bool is_given) {
  const double pitch = own.number("pitch");
  const double taper = is_given ? 0 : 2 * group.z.length() * std::tan(group.taper);
  PostRules rules{{least.width + std::max(taper, 0.0), pitch - least.gap + std::min(taper, 0.0)},
                  std::min(least.width, least.gap),
                  own.number_or("grid_snap", 0)};
  if (!is_given && rules.min_feature == 0)
    own.place().refuse_missing("min_feature", R"( Give it, or both "min_width" and "min_gap".)");
  if (group.shape != PostShape::Circle) return rules;
  if (rules.sizes.length() < -sum_slack * pitch) {
    own.refuse("pitch", fmt::format("must be at least {:g}, to hold the least width and the least gap{}",
                                    pitch - rules.sizes.length(), taper == 0 ? "" : " with this taper"));
  }
  rules.sizes.high = std::max(rules.sizes.high, rules.sizes.low);
  if (rules.grid > 0 && on_grid(rules.sizes, rules.grid).length() < 0) {
    own.refuse(
        "grid_snap",
        fmt::format("no multiple of it lies between the least and the greatest diameter, {:g} and {:g}",
                    rules.sizes.low, rules.sizes.high));
  }
  return rules;
}

/// Bounds on the diameters of a lens start, from which the solver predicts its cost. It saves work by their
/// mirrors, so they are a little larger on one side of each that a focus or a light breaks.
std::vector<double> largest_of_lens(const PostRegion& region, const Problem& problem) {
  constexpr double unevenness = 5e-4;  // More than the solver takes for rounding.
  std::array<bool, 2> is_uneven{};
  for (const Case& which : problem.cases) {
    const auto focus = which.objective ? which.objective->space_focus() : std::nullopt;
    if (!focus) continue;
    const std::array<bool, 2> by_light = breaks_mirrors(std::get<SpaceSource>(which.source));
    is_uneven = {is_uneven[0] || by_light[0] || focus->at.x != 0,
                 is_uneven[1] || by_light[1] || focus->at.y != 0};
  }
  std::vector<double> sizes;
  for (const Post& site : region.sites.posts()) {
    const int steps = (is_uneven[0] && site.at.x > 0 ? 1 : 0) + (is_uneven[1] && site.at.y > 0 ? 1 : 0);
    sizes.push_back(region.rules.sizes.high * (1 + unevenness * steps));
  }
  return sizes;
}

bool has_given_start(const Json& region) {
  const Json start = region.value(Json::json_pointer("/start/type"), Json());
  return start == "sizes" || start == "file";
}

class PostFormat final : public RegionFormat {
 public:
  bool has_type(const std::string& type) const override { return folded(type) == "posts"; }
  bool is_added(const std::string& /*type*/) const override { return false; }

  DesignRegion place(const RegionKeys& keys, const Problem& problem, Materials& materials, InputFiles& files,
                     Extent& extent) const override {
    const JsonOptions& own = keys.own;
    own.choice("type", {"posts"});
    const Material& material = materials.named_by(own);
    const PostGroup group = read_post_group(own);
    PostSites sites = read_sites(keys, problem, group);
    const LeastPostSizes least = read_least(own);
    std::optional<std::vector<double>> start = read_given_start(keys, group, sites, least, files);
    const bool is_given = start.has_value();
    own.require(is_given || group.shape == PostShape::Circle, "start",
                R"(ellipses and rectangles need one of the type "file", "sizes" or "uniform")");
    const PostRules rules = rules_of(own, group, least, is_given);
    const auto count = static_cast<std::size_t>(sites.size());
    if (!is_given) start.emplace(count, rules.sizes.middle());
    const auto kind = std::make_shared<const PostRegion>(group, std::move(sites), rules, std::move(*start));

    // Nothing optimizes posts yet, so only a designed start and a bias can make them larger than they are.
    const bool is_designed = !is_given && read_designed_start(own, problem) != nullptr;
    const std::vector<double> sizes =
        is_designed ? largest_of_lens(*kind, problem) : kind->rounded(kind->start());
    const double bias = std::ranges::max(problem.cases, {}, &Case::edge_bias).edge_bias;
    PostGroup largest = kind->drawn(kind->biased(sizes, std::max(bias, 0.0)));
    if (is_designed) largest.least_share = rules.sizes.low / rules.sizes.high;
    if (group.corner_radius > 0) require_room_for_corners(own, kind->drawn(sizes));
    extent.add(largest, own, own.has("aperture") ? "aperture" : "pitch");
    return {plan_of(largest).x, group.z, material, post_placement(largest), kind};
  }

  std::shared_ptr<const RegionKind> read_kind(const RegionKeys& keys, const Problem& problem,
                                              const Registry& /*registry*/, InputFiles& /*files*/,
                                              Starts& starts) const override {
    // They were read for the region's place.
    for (const std::string& key : keys.own.keys()) keys.own.mark_read(key);
    const DesignRegion& region = problem.regions[keys.index];
    RegionStart start;
    start.region = {keys.index, region.x};
    start.designed = read_designed_start(keys.own, problem);
    start.variables_near = [kind = region.kind](const std::vector<double>& values) {
      return kind->project(values);
    };
    if (keys.own.has("start")) {
      const JsonOptions& given = keys.own.object("start");
      start.from_file = given.text("type") == "file";
      for (const std::string& key : given.keys()) given.mark_read(key);
    }
    starts.add(std::move(start));
    return region.kind;
  }

  std::optional<std::string> objection_to_free(std::string_view /*key*/) const override {
    return only_simulated;
  }

  Json stored(const DesignRegion& region, const std::vector<double>& values) const override {
    return stored_posts(PostRegion::of(region), values);
  }

  std::vector<double> read_values(const JsonOptions& stored, double scale) const override {
    return read_size_lists(stored, read_outline(stored), scale);
  }

  void freeze(Json& region, const std::vector<double>& values) const override {
    const PostShape shape = read_outline(JsonOptions(region, {}));
    if (values.size() % values_per_post(shape) != 0)
      throw InputError("the design's posts do not have the shape that the job gives them.");
    for (const char* rule : {"min_feature", "min_width", "min_gap", "grid_snap"}) region.erase(rule);
    region["start"] = size_lists(shape, values);
    region["start"]["type"] = "sizes";
  }

  /// A frozen region has no rules left.
  void admit_frozen(const Json& /*job*/, Json& /*region*/) const override {}

  bool lays_out(std::string_view key, const Json& region) const override {
    if (key == "taper" || key == "corner_radius") return false;
    for (const char* list : {"start.diameters.", "start.lengths.", "start.widths.", "start.rotations."}) {
      if (key.starts_with(list)) return false;
    }
    return !key.starts_with("z.") || !has_given_start(region);
  }

  std::string keys_of_frozen(std::string_view path) const override {
    return fmt::format("z, taper, corner_radius, or one size, such as {}.start.diameters.0", path);
  }
};

}  // namespace

Aperture read_aperture(const JsonOptions& region) {
  const JsonOptions& aperture = region.object("aperture");
  region.require(aperture.keys().size() == 1, "aperture", R"(must have one of the keys "radius" and "size")");
  if (aperture.has("radius")) return {{aperture.number("radius"), aperture.number("radius")}, true};
  const Point size = aperture.point("size");
  return {{size.x / 2, size.y / 2}, false};
}

const RegionFormat& post_format() {
  static const PostFormat format;
  return format;
}

}  // namespace colonnade

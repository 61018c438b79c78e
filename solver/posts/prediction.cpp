#include "solver/posts/prediction.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "solver/posts/array/array.hpp"
#include "solver/posts/cell/cell.hpp"
#include "solver/posts/near/near_cost.hpp"
#include "solver/posts/near/zones.hpp"

namespace colonnade::posts {
namespace {

/// Seconds and bytes for a point that is read from plane waves, and stored.
constexpr double point_seconds = 1.5e-7, point_bytes = 350;
/// Each request sums an array's plane waves, whose count is that of the square wavelengths round the device
/// and the points together. This is the seconds for each.
constexpr double request_seconds = 4.5e-6;
/// For the tables of the posts whose near fields are read at once.
constexpr double near_table_bytes = 1e7;
/// The counts of currents are good to about this factor. A job that is accepted must fit, so memory errs
/// high.
constexpr double memory_margin = 1.2;

/// A start that has yet to choose its sizes is shown those of some lens: all that it may use, in zones that
/// keep the mirrors of its bounds.
std::vector<PostGroup> typical_posts(const Setting& setting) {
  constexpr double size_steps = 256;
  std::vector<PostGroup> groups = setting.scene.posts;
  for (PostGroup& group : groups) {
    if (group.least_share == 1) continue;
    const Box plan = plan_of(group);
    const double focal_length = plan.x.length() / 2;
    auto posts = std::make_shared<std::vector<Post>>(*group.posts);
    for (Post& post : *posts) {
      const double path =
          std::sqrt(post.at.x * post.at.x + post.at.y * post.at.y + focal_length * focal_length);
      const double turns = (path - focal_length) / setting.medium.wavelength;
      post.width = post.length *=
          std::lerp(1, group.least_share, std::floor((turns - std::floor(turns)) * size_steps) / size_steps);
    }
    group.posts = std::move(posts);
  }
  return groups;
}

/// In wavelengths, with the points of its measurements.
std::vector<Sampling> samplings_in_wavelengths(const Light& light, double wavelength) {
  std::vector<Sampling> all = light.samplings;
  for (const Measurement& each : light.measurements) {
    if (const auto* field = std::get_if<SpaceField>(&each)) {
      const SpacePoint at{field->at.x, field->at.y, field->z};
      all.push_back(sampling_of({&at, 1}));
      all.back().together = static_cast<double>(light.measurements.size());
    }
  }
  for (Sampling& each : all) {
    for (Interval* range : {&each.plan.x, &each.plan.y, &each.heights})
      *range = {range->low / wavelength, range->high / wavelength};
  }
  return all;
}

class Predictor {
 public:
  Predictor(const Setting& setting, double level)
      : setting_(setting), level_(level), groups_(typical_posts(setting)), device_(device_for({})) {}

  Cost total() const {
    Cost cost = solve_cost(all_parts(setting_), {});
    const double kept = cost.kept_bytes;
    for (const Light& light : setting_.lights) {
      const std::vector<Sampling> samplings = samplings_in_wavelengths(light, setting_.medium.wavelength);
      const std::vector<SpaceSource> parts = parts_of(setting_, light);
      const auto copies = static_cast<double>(parts.size());
      // A solve for the near field is kept for the light's other points.
      std::set<int> solved;
      double held = kept;
      for (const bool of_views : {false, true}) {
        double seconds = 0;
        std::optional<Sampling> near;
        for (const Sampling& each : samplings) {
          if (each.is_view != of_views) continue;
          seconds += distant_seconds(each);
          cost.peak_bytes = std::max(cost.peak_bytes, held + copies * point_bytes * each.together);
          add_near_part(each, near);
        }
        const Interval zones = near ? zones_of(near->plan) : Interval{0, -1};
        for (auto zone = static_cast<int>(zones.low); zone <= zones.high; ++zone) {
          if (!solved.insert(zone).second) continue;
          const Cost again = solve_cost({parts.data(), 1}, frame_of_zone(device_, zone));
          seconds += again.setup_seconds + again.evaluation_seconds;
          held += (copies - 1) * again.kept_bytes + near_table_bytes;
          cost.peak_bytes = std::max(cost.peak_bytes, held + again.peak_bytes + point_bytes * near->together);
          held += again.kept_bytes;
        }
        if (near) seconds += near_seconds(*near);
        (of_views ? cost.measuring_seconds : cost.evaluation_seconds) += copies * seconds;
      }
    }
    cost.peak_bytes *= memory_margin;
    return cost;
  }

 private:
  Device device_for(const std::optional<NearFrame>& frame) const {
    return make_device(setting_, groups_, walls::richness_of(level_), frame.value_or(NearFrame{}).heights);
  }

  Cost solve_cost(std::span<const SpaceSource> sources, const std::optional<NearFrame>& frame) const {
    if (!device_.cell) return PostArray(setting_, groups_, level_).cost(device_, sources, frame);
    if (!frame) return cell_cost(device_, make_plan(device_, level_), sources);
    const Device taller = device_for(frame);
    return cell_cost(taller, make_near_plan(taller, level_, *frame), sources);
  }

  double distant_seconds(const Sampling& sampling) const {
    const double own = point_seconds * sampling.points();
    if (device_.cell || std::isinf(sampling.heights.low)) return own;
    const Box& plan = device_.extent.plan;
    const double area =
        (plan.x.length() + sampling.plan.x.length()) * (plan.y.length() + sampling.plan.y.length());
    return own + request_seconds * area * sampling.points() / sampling.together;
  }

  /// Adds those of its points that lie near the posts' heights.
  void add_near_part(Sampling sampling, std::optional<Sampling>& near) const {
    const Interval posts = device_.post_heights, all = sampling.heights;
    if (device_.posts.empty() || is_distant(posts, std::clamp(posts.middle(), all.low, all.high))) return;
    if (all.length() > 0) {
      double& count = sampling.levels > 1 ? sampling.levels : sampling.places;
      count = std::ceil(count * intersection(all, frame_of_zone(device_, 0).heights).length() / all.length());
    }
    if (near) {
      sampling.plan = {hull(near->plan.x, sampling.plan.x), hull(near->plan.y, sampling.plan.y)};
      const double places = near->places + sampling.places;
      sampling.levels = (near->points() + sampling.points()) / places;
      sampling.places = places;
      sampling.together = std::max(near->together, sampling.together);
    }
    near = sampling;
  }

  /// From that of its nearest point to that of its farthest corner.
  Interval zones_of(const Box& plan) const {
    const Box& own = device_.extent.plan;
    const auto zone = [&](double x, double y) { return static_cast<double>(zone_at(device_, {x, y, 0})); };
    return {zone(std::clamp(own.x.middle(), plan.x.low, plan.x.high),
                 std::clamp(own.y.middle(), plan.y.low, plan.y.high)),
            std::max({zone(plan.x.low, plan.y.low), zone(plan.x.low, plan.y.high),
                      zone(plan.x.high, plan.y.low), zone(plan.x.high, plan.y.high)})};
  }

  double near_seconds(const Sampling& near) const {
    const NearFrame frame = frame_of_zone(device_, 0);
    Device taller = device_for(frame);
    if (!taller.cell) taller.extent.area = taller.extent.plan.x.length() * taller.extent.plan.y.length();
    return near_field_seconds(taller, make_near_plan(taller, level_, frame), near.plan,
                              std::llround(near.places), std::llround(near.levels));
  }

  const Setting& setting_;
  double level_;
  std::vector<PostGroup> groups_;
  Device device_;
};

}  // namespace

std::vector<SpaceSource> parts_of(const Setting& setting, const Light& light) {
  return coherent_parts(in_wavelengths(std::get<SpaceSource>(light.spec), setting.medium.wavelength));
}

std::vector<SpaceSource> all_parts(const Setting& setting) {
  std::vector<SpaceSource> all;
  for (const Light& light : setting.lights)
    std::ranges::copy(parts_of(setting, light), std::back_inserter(all));
  return all;
}

Cost predicted_cost(const Setting& setting, double level) {
  return Predictor(setting, level).total();
}

}  // namespace colonnade::posts

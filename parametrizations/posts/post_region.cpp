#include "parametrizations/posts/post_region.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/post_outline.hpp"

namespace colonnade {
namespace {

class PostPlacement final : public RegionPlacement {
 public:
  explicit PostPlacement(PostGroup largest) : largest_(std::move(largest)) { largest_.designed = true; }

  void add_to(Scene& scene, const DesignRegion& region, double wavelength_micrometres,
              double /*margin*/) const override {
    scene.posts.emplace_back(largest_).permittivity = region.material.at(wavelength_micrometres).zz;
  }
  std::shared_ptr<const RegionPlacement> upright() const override { return post_placement(largest_); }

 private:
  PostGroup largest_;
};

}  // namespace

PostGroup PostRegion::drawn(const Numbers& values) const {
  auto posts = std::make_shared<std::vector<Post>>(sites.posts());
  give_sizes(*posts, group.shape, values);
  PostGroup filled = group;
  filled.posts = std::move(posts);
  return filled;
}

Interval PostRegion::range_of(std::size_t value) const {
  if (!is_size(value)) return {-HUGE_VAL, HUGE_VAL};
  return {rules.sizes.low, group.shape == PostShape::Circle ? rules.sizes.high : HUGE_VAL};
}

RegionKind::Numbers PostRegion::project(const Numbers& variables) const {
  Numbers allowed = variables;
  for (std::size_t i = 0; i < allowed.size(); ++i) {
    const Interval range = range_of(i);
    allowed[i] = std::clamp(allowed[i], range.low, range.high);
  }
  return allowed;
}

std::vector<Interval> PostRegion::bounds(const Numbers& variables) const {
  std::vector<Interval> box(variables.size());
  for (std::size_t i = 0; i < box.size(); ++i) box[i] = range_of(i);
  return box;
}

RegionKind::Numbers PostRegion::biased(const Numbers& values, double bias) const {
  Numbers grown = values;
  for (std::size_t i = 0; i < grown.size(); ++i) {
    if (is_size(i)) grown[i] = std::max(grown[i] + 2 * bias, 0.0);
  }
  return grown;
}

void PostRegion::pull_back_bias(const Numbers& values, double bias, Numbers& gradient) const {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (is_size(i) && values[i] + 2 * bias < 0) gradient[i] = 0;
  }
}

RegionKind::Numbers PostRegion::rounded(const Numbers& values) const {
  if (rules.grid == 0) return values;
  Numbers snapped = values;
  const Interval allowed = on_grid(range_of(0), rules.grid);
  for (std::size_t i = 0; i < snapped.size(); ++i) {
    if (is_size(i))
      snapped[i] = std::clamp(std::round(values[i] / rules.grid) * rules.grid, allowed.low, allowed.high);
  }
  return snapped;
}

void PostRegion::require_count(std::size_t values) const {
  if (values == static_cast<std::size_t>(sites.size() * values_per_post(group.shape))) return;
  throw InputError(fmt::format("{} has {} posts, and the design has sizes for {}", group.name, sites.size(),
                               feature_count(values)));
}

Interval on_grid(Interval sizes, double grid) {
  constexpr double slack = 1e-9;  // In steps of the grid. Decimals such as 0.06 are not exact.
  return {std::max(std::ceil(sizes.low / grid - slack), 1.0) * grid,
          std::floor(sizes.high / grid + slack) * grid};
}

std::shared_ptr<const RegionPlacement> post_placement(PostGroup largest) {
  return std::make_shared<PostPlacement>(std::move(largest));
}

}  // namespace colonnade

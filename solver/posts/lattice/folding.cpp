#include "solver/posts/lattice/folding.hpp"

#include <algorithm>

namespace colonnade::posts {
namespace {

/// A resonance may magnify a relative change of a post's size a hundred times.
constexpr double equal_share = 0.01;
/// Up to so many empty sites in a row are vacancies among the posts. A longer gap is outside them.
constexpr Index longest_vacancy = 3;

/// The post at each site, by half steps.
class SiteMap {
 public:
  explicit SiteMap(const Sites& sites) : sites_(sites), posts_(sites.columns * sites.rows, none) {
    for (std::size_t post = 0; post < sites.of_posts.size(); ++post)
      posts_[sites.of_posts[post][1] * sites.columns + sites.of_posts[post][0]] =
          static_cast<std::int32_t>(post);
  }
  static constexpr std::int32_t none = -1;

  std::array<Index, 2> place(Index post) const {
    const auto [i, j] = sites_.of_posts[post];
    return {2 * Index{i} + shift(j), 2 * Index{j}};
  }
  std::int32_t at(Index x, Index y) const {
    const Index j = y / 2, twice = x - shift(j);
    const bool is_site = y >= 0 && y % 2 == 0 && j < sites_.rows && twice >= 0 && twice % 2 == 0;
    return is_site && twice / 2 < sites_.columns ? posts_[j * sites_.columns + twice / 2] : none;
  }
  Index shift(Index row) const { return sites_.staggered && row % 2 != 0 ? 1 : 0; }

 private:
  const Sites& sites_;
  std::vector<std::int32_t> posts_;
};

/// Whether the design is the same when the coordinate along `axis` becomes `sum` less itself.
bool has_mirror(const LatticeDesign& design, const SiteMap& map, int axis, Index sum, double slack) {
  for (Index post = 0; post < std::ssize(design.posts); ++post) {
    std::array<Index, 2> place = map.place(post);
    place[axis] = sum - place[axis];
    const Index image = map.at(place[0], place[1]);
    if (image == SiteMap::none || design.kinds[image] != design.kinds[post]) return false;
    const Post &a = design.posts[post], &b = design.posts[image];
    if (std::abs(a.length - b.length) > slack * a.length || std::abs(a.width - b.width) > slack * a.width ||
        std::abs(std::remainder(a.rotation + b.rotation, pi)) > slack)
      return false;
  }
  return true;
}

double nearest_distance(const Sites& sites, const SiteMap& map) {
  // A lattice is seldom so sparse that no two posts lie within this many steps.
  constexpr Index reach = 8;
  double nearest = reach * std::min(sites.step.x, sites.step.y);
  for (Index j = 0; j <= reach; ++j) {
    for (Index x = j == 0 ? 2 : map.shift(j); x <= 2 * reach; x += 2) {
      const double distance =
          std::hypot(static_cast<double>(x) * sites.step.x / 2, static_cast<double>(j) * sites.step.y);
      for (Index post = 0; distance < nearest && post < std::ssize(sites.of_posts); ++post) {
        const auto [from_x, from_y] = map.place(post);
        if (map.at(from_x + x, from_y + 2 * j) != SiteMap::none ||
            map.at(from_x - x, from_y + 2 * j) != SiteMap::none)
          nearest = distance;
      }
    }
  }
  return nearest;
}

}  // namespace

Folding::Folding(const LatticeDesign& design, double tolerance)
    : pattern{design.sites.step, design.sites.staggered, {}, {}} {
  const SiteMap map(design.sites);
  nearest = nearest_distance(design.sites, map);
  std::array<Index, 2> low = map.place(0), high = low, centre{};
  for (int axis = 0; axis < 2; ++axis) {
    for (Index post = 0; post < std::ssize(design.posts); ++post) {
      low[axis] = std::min(low[axis], map.place(post)[axis]);
      high[axis] = std::max(high[axis], map.place(post)[axis]);
    }
    extent[axis] = (high[axis] - low[axis]) / 2 + 1;
    pattern.mirrored[axis] = has_mirror(design, map, axis, low[axis] + high[axis], equal_share * tolerance);
    if (pattern.mirrored[axis]) low[axis] = centre[axis] = (low[axis] + high[axis]) / 2;
  }
  Index vacancies = 0;
  for (Index y = low[1]; y <= high[1]; ++y) {
    for (Index x = low[0], last = -1; x <= high[0]; ++x) {
      if (map.at(x, y) == SiteMap::none) continue;
      const Index other_x = pattern.mirrored[0] ? 2 * centre[0] - x : x;
      const Index other_y = pattern.mirrored[1] ? 2 * centre[1] - y : y;
      pattern.sites.push_back(
          {static_cast<std::int32_t>(x - centre[0]), static_cast<std::int32_t>(y - centre[1])});
      images.push_back({map.at(x, y), map.at(other_x, y), map.at(x, other_y), map.at(other_x, other_y)});
      if (const Index gap = (x - last) / 2 - 1; last >= 0 && gap <= longest_vacancy) vacancies += gap;
      last = x;
    }
  }
  fill = static_cast<double>(images.size()) / static_cast<double>(std::ssize(images) + vacancies);
}

}  // namespace colonnade::posts

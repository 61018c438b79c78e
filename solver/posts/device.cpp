#include "solver/posts/device.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "colonnade/errors.hpp"
#include "solver/interface/slicing_solver.hpp"
#include "solver/posts/pairs.hpp"
#include "solver/thickness/painting.hpp"

namespace colonnade::posts {
namespace {

using walls::same_face;

/// Each height adds an element to the basis, and the work grows as the cube of their number.
constexpr std::size_t most_heights = 40;
/// In wavelengths. At optical ones this is under an atom, so nearer posts touch.
constexpr double least_gap = 1e-4;
/// In radii of the largest post. Posts further apart than this need no more orders for each other.
constexpr double pair_reach = 3.5;

/// One post of a job, and the group that it came from.
struct Origin {
  int group;
  Index number;
};

class DeviceMaker {
 public:
  DeviceMaker(const Setting& setting, const std::vector<PostGroup>& groups)
      : groups_(groups), unit_(setting.medium.wavelength) {
    device.wavelength = unit_;
    device.medium = {1, Polarization::TE, setting.medium.permittivity, setting.medium.faces};
    for (double& face : device.medium.faces) face /= unit_;
    if (const auto& cell = setting.ends.cell) device.cell = {scaled((*cell)[0]), scaled((*cell)[1])};
  }

  void cut_slabs(double richness, Interval heights) {
    std::set<double> faces(device.medium.faces.begin(), device.medium.faces.end()), of_posts;
    const auto add = [&](double z) {
      const auto near = faces.lower_bound(z - same_face);
      if (near == faces.end() || *near > z + same_face) faces.insert(z);
    };
    for (const PostGroup& group : groups_) {
      for (const double z : {group.z.low / unit_, group.z.high / unit_}) {
        add(z);
        of_posts.insert(z);
      }
      if (of_posts.size() > most_heights) {
        throw InputError(
            fmt::format("{}.z = [{:g}, {:g}]: the posts may have {} different heights between them, feet and "
                        "tops together, "
                        "and this one passes that. Round the heights to fewer values",
                        group.name, group.z.low, group.z.high, most_heights));
      }
    }
    device.rims.assign(of_posts.begin(), of_posts.end());
    device.post_heights = of_posts.empty() ? Interval{} : Interval{*of_posts.begin(), *of_posts.rbegin()};
    const std::vector<double> flat(faces.begin(), faces.end());
    for (std::size_t i = 1; i < flat.size(); ++i) {
      const double steps = steps_between({flat[i - 1], flat[i]}, richness);
      for (int step = 1; step < steps; ++step) add(std::lerp(flat[i - 1], flat[i], step / steps));
    }
    if (faces.empty()) add(0);
    device.extent.heights = {*faces.begin(), *faces.rbegin()};
    if (heights.low < *faces.begin() && heights.length() >= 0) add(heights.low);
    if (heights.high > *faces.rbegin() && heights.length() >= 0) add(heights.high);
    // A basis needs one slab, of any thickness.
    if (faces.size() == 1) add(*faces.begin() + near_zone);
    device.faces.assign(faces.begin(), faces.end());
    for (std::size_t i = 1; i < faces.size(); ++i)
      device.bare.push_back(device.medium.permittivity[device.medium.layer_at(middle_of(i - 1))]);
  }

  void add_posts() {
    Index largest = 0;
    for (int number = 0; number < std::ssize(groups_); ++number) {
      const PostGroup& group = groups_[number];
      const auto [kind, inset] = kind_of({{&group, 0}});
      for (Index i = 0; i < std::ssize(*group.posts); ++i) {
        const Post& post = (*group.posts)[i];
        const Post own{scaled(post.at), post.length / unit_ - 2 * inset, post.width / unit_ - 2 * inset,
                       post.rotation};
        // An etching bias or a taper may leave nothing of a post.
        if (std::min(own.length, own.width) < least_gap) continue;
        device.posts.push_back(own);
        device.kind_of.push_back(kind);
        origins_.push_back({number, i});
        const double radius = device.outline_of(std::ssize(origins_) - 1).radius();
        if (radius > device.largest_radius) largest = std::ssize(origins_) - 1;
        device.largest_radius = std::max(device.largest_radius, radius);
      }
    }
    if (!origins_.empty()) device.largest_post = name(largest);
  }

  void check_pairs() {
    if (device.posts.empty()) return;
    std::map<Index, std::vector<Index>> stacked;
    std::set<Index> joined;
    for_each_pair(device.posts, device.cell, pair_reach * device.largest_radius,
                  [&](Index i, Index j, Point at) {
                    const PostOutline first = device.outline_of(i), second = device.outline_of(j);
                    const Post &own = device.posts[i], other{at, 0, 0, device.posts[j].rotation};
                    const double distance = std::hypot(at.x - own.at.x, at.y - own.at.y),
                                 radii = first.radius() + second.radius();
                    if (distance >= radii + least_gap ||
                        gap_between(first, own, second, other, least_gap) >= least_gap) {
                      if (radii > device.closeness * distance) device.closeness = radii / distance;
                      return;
                    }
                    require_stacked(i, j, distance);
                    stacked[i].push_back(j);
                    joined.insert(j);
                  });
    if (!joined.empty()) join(stacked, joined);
  }

  void measure() {
    Extent3d& extent = device.extent;
    extent.posts = std::ssize(device.posts);
    for (Index i = 0; i < extent.posts; ++i) {
      const Post& post = device.posts[i];
      const PostOutline outline = device.outline_of(i);
      const double c = std::cos(post.rotation), s = std::sin(post.rotation);
      const double x = outline.reach({c, s}), y = outline.reach({s, c});
      const Box box{{post.at.x - x, post.at.x + x}, {post.at.y - y, post.at.y + y}};
      extent.plan = i == 0 ? box : Box{hull(extent.plan.x, box.x), hull(extent.plan.y, box.y)};
      extent.radius = std::max(extent.radius, std::hypot(post.at.x, post.at.y) + outline.radius());
    }
    if (const auto& cell = device.cell)
      extent.area = std::abs((*cell)[0].x * (*cell)[1].y - (*cell)[0].y * (*cell)[1].x);
    extent.absorbs = is_lossy(device.medium) || std::ranges::any_of(groups_, [](const PostGroup& group) {
                       return group.permittivity.imag() != 0;
                     });
  }

  Device device;

 private:
  Point scaled(Point point) const { return {point.x / unit_, point.y / unit_}; }
  double middle_of(std::size_t slab) const { return (device.faces[slab] + device.faces[slab + 1]) / 2; }
  const PostGroup& group_of(Index post) const { return groups_[origins_[post].group]; }
  std::string name(Index post) const {
    const Point at = (*group_of(post).posts)[origins_[post].number].at;
    return fmt::format("{}, at [{:g}, {:g}],", name_of(group_of(post), origins_[post].number), at.x, at.y);
  }

  double steps_between(Interval z, double richness) const {
    double steps = 1;
    for (const PostGroup& group : groups_) {
      if (group.taper == 0 || !contains(group.z, z.middle() * unit_)) continue;
      const double densest =
          std::max(std::abs(group.permittivity),
                   std::abs(device.medium.permittivity[device.medium.layer_at(z.middle())]));
      steps = std::max(steps, taper_steps(wavenumber * z.length(), densest, std::abs(std::tan(group.taper)),
                                          Polarization::TM, richness));
    }
    return steps;
  }

  /// The kind of posts that stand on each other, each with the inset of its foot. Also that of the outermost
  /// wall.
  std::pair<int, double> kind_of(const std::vector<std::pair<const PostGroup*, double>>& parts) {
    std::map<double, std::vector<std::pair<std::size_t, Complex>>> by_inset;
    for (const auto& [group, inset] : parts) {
      for (std::size_t slab = 0; slab < device.bare.size(); ++slab) {
        if (!contains(group->z, middle_of(slab) * unit_)) continue;
        const double own = inset + std::tan(group->taper) * (middle_of(slab) - group->z.low / unit_);
        by_inset[std::round(own / same_face) * same_face].emplace_back(slab, group->permittivity);
      }
    }
    const PostGroup& first = *parts.front().first;
    if (by_inset.empty())
      throw InputError(fmt::format("{}.z = [{:g}, {:g}]: it is too thin for this wavelength. Check the unit",
                                   first.name, first.z.low, first.z.high));
    PostKind kind{first.shape, first.corner_radius / unit_, {}};
    Vector slabs = device.bare;
    for (const auto& [inset, filled] : by_inset) {
      for (const auto& [slab, permittivity] : filled) slabs[slab] = permittivity;
      kind.steps.push_back({inset - by_inset.begin()->first, slabs});
    }
    const auto number = std::ranges::find(device.kinds, kind) - device.kinds.begin();
    if (number == std::ssize(device.kinds)) device.kinds.push_back(std::move(kind));
    return {static_cast<int>(number), by_inset.begin()->first};
  }

  /// Two posts whose outlines meet, seen from above, must be parts of one body.
  void require_stacked(Index i, Index j, double distance) const {
    if (i == j)
      throw InputError(fmt::format(
          "{} overlaps or touches its own copy in the next cell. Make it smaller, or the period larger. "
          "For endless lines, leave out \"geometry\", and give their cross-section and one period",
          name(i)));
    if (intersection(group_of(i).z, group_of(j).z).length() > same_face * unit_)
      throw InputError(fmt::format("{} and {} overlap or touch. Posts must stand apart", name(i), name(j)));
    const PostOutline first = device.outline_of(i), second = device.outline_of(j);
    const bool are_circles = first.shape == PostShape::Circle && second.shape == PostShape::Circle;
    if (distance < least_gap &&
        (are_circles || (first == second && device.posts[i].rotation == device.posts[j].rotation)))
      return;
    throw InputError(
        fmt::format("{} and {} lie one over the other, and the solver cannot couple them. Such posts must be "
                    "circles with one "
                    "centre, or have the same outline",
                    name(i), name(j)));
  }

  void join(const std::map<Index, std::vector<Index>>& stacked, const std::set<Index>& joined) {
    for (const auto& [base, others] : stacked) {
      if (joined.contains(base)) continue;
      const auto foot_of = [&](Index i) { return (*group_of(i).posts)[origins_[i].number].length / unit_; };
      std::vector<std::pair<const PostGroup*, double>> parts{{&group_of(base), 0}};
      for (const Index other : others)
        parts.emplace_back(&group_of(other), (foot_of(base) - foot_of(other)) / 2);
      const auto [kind, inset] = kind_of(parts);
      Post& post = device.posts[base];
      device.kind_of[base] = kind;
      if (group_of(base).shape == PostShape::Circle) post.length = post.width = foot_of(base) - 2 * inset;
    }
    // Only the kinds that are left need their modes.
    std::vector<PostKind> kinds;
    std::map<int, int> numbers;
    Index kept = 0;
    for (Index i = 0; i < std::ssize(device.posts); ++i) {
      if (joined.contains(i)) continue;
      const auto [number, is_new] = numbers.try_emplace(device.kind_of[i], static_cast<int>(kinds.size()));
      if (is_new) kinds.push_back(device.kinds[device.kind_of[i]]);
      device.posts[kept] = device.posts[i];
      device.kind_of[kept++] = number->second;
    }
    device.posts.resize(kept);
    device.kind_of.resize(kept);
    device.kinds = std::move(kinds);
  }

  const std::vector<PostGroup>& groups_;
  double unit_;
  std::vector<Origin> origins_;
};

}  // namespace

Device make_device(const Setting& setting, const std::vector<PostGroup>& groups, double richness,
                   Interval heights) {
  DeviceMaker maker(setting, groups);
  maker.cut_slabs(richness, heights);
  maker.add_posts();
  maker.check_pairs();
  maker.measure();
  return std::move(maker.device);
}

}  // namespace colonnade::posts

#include "solver/posts/cluster/size_classes.hpp"

#include <algorithm>
#include <cmath>

#include "solver/posts/pairs.hpp"

namespace colonnade::posts {
namespace {

/// The circles of two classes keep this share of the gap between the posts' own, or the ample gap. Narrower
/// gaps would take more currents, and wider ones more classes.
constexpr double kept_share = 0.5;
/// In largest radii. Posts farther apart need hardly fewer currents than at the widest gap.
constexpr double ample_gap = 0.25, widest_gap = 2;
/// A library takes a post's neighbours to be of its own class. Small posts have stronger ones, by the ratio
/// of their areas, and so are kept more closely by that ratio, down to this.
constexpr double least_area_share = 0.1;

}  // namespace

std::vector<SizeClass> size_classes(const Device& device, int most) {
  if (device.closeness >= 1) return {};
  const Index count = std::ssize(device.posts);
  const double largest = device.largest_radius;
  std::vector<double> own(count);
  for (Index post = 0; post < count; ++post) own[post] = device.outline_of(post).radius();
  const auto for_pairs = [&](double reach, const auto& visit) {
    for_each_pair(device.posts, {}, reach, [&](Index i, Index j, Point at) {
      visit(i, j, std::hypot(at.x - device.posts[i].at.x, at.y - device.posts[i].at.y));
    });
  };

  std::vector<SizeClass> classes;
  std::vector<int> class_of(count, -1);
  for (Index placed = 0; placed < count; placed += std::ssize(classes.back().posts)) {
    if (std::ssize(classes) == most) return {};
    double radius = 0;
    for (Index post = 0; post < count; ++post) radius = std::max(radius, class_of[post] < 0 ? own[post] : 0);
    std::vector<bool> is_barred(count);
    for_pairs(radius + (1 + ample_gap) * largest, [&](Index i, Index j, double distance) {
      const double room = distance - std::min(kept_share * (distance - own[i] - own[j]), ample_gap * largest);
      const auto radius_of = [&](Index post) {
        return class_of[post] < 0 ? radius : classes[class_of[post]].radius;
      };
      if (radius_of(i) + radius_of(j) <= room) return;
      if (own[i] < own[j]) std::swap(i, j);
      is_barred[j] = true;
      if (class_of[j] >= 0 || radius + own[j] > room) is_barred[i] = true;
    });
    SizeClass next{{}, radius, widest_gap * largest};
    for (Index post = 0; post < count; ++post) {
      if (class_of[post] >= 0 || (is_barred[post] && own[post] < radius)) continue;
      class_of[post] = static_cast<int>(classes.size());
      next.posts.push_back(post);
    }
    classes.push_back(std::move(next));
  }
  for_pairs((2 + widest_gap) * largest, [&](Index i, Index j, double distance) {
    SizeClass &a = classes[class_of[i]], &b = classes[class_of[j]];
    for (SizeClass* each : {&a, &b}) each->gap = std::min(each->gap, distance - a.radius - b.radius);
  });
  return classes;
}

Device device_of(const Device& device, const SizeClass& size) {
  Device own = device;
  own.posts.clear();
  own.kind_of.clear();
  for (const Index post : size.posts) {
    own.posts.push_back(device.posts[post]);
    own.kind_of.push_back(device.kind_of[post]);
  }
  own.largest_radius = size.radius;
  return own;
}

Plan library_plan(const Device& device, Plan plan, const SizeClass& size) {
  plan.tolerance *= std::max(std::pow(size.radius / device.largest_radius, 2), least_area_share);
  if (size.radius == device.largest_radius) return plan;
  // A plan for near fields has more orders than the usual one, and keeps that margin.
  const double level = plan.richness * walls::lean_level;
  const Index own = make_plan(device_of(device, size), level).orders;
  plan.orders = static_cast<int>(ceil_div(plan.orders * own, make_plan(device, level).orders));
  return plan;
}

}  // namespace colonnade::posts

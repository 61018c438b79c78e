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

}  // namespace colonnade::posts

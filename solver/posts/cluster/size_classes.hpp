// Posts that share their currents also share the radius of their circles, which is that of the largest. Off a
// lattice, small posts may stand too close for that. So the posts are sorted into as few classes of size as
// leave a gap between all circles.
#pragma once

#include "solver/posts/plan.hpp"

namespace colonnade::posts {

struct SizeClass {
  std::vector<Index> posts;
  double radius = 0;
  double gap = 0;  ///< The least between one of its circles and any other.
};

/// From the largest radius down. Empty if more than `most` would be needed, or if the posts' own circles
/// meet.
std::vector<SizeClass> size_classes(const Device& device, int most);

/// The device with these posts alone.
Device device_of(const Device& device, const SizeClass& size);
/// For the library of one class. Small posts need fewer orders, and a closer tolerance.
Plan library_plan(const Device& device, Plan plan, const SizeClass& size);

}  // namespace colonnade::posts

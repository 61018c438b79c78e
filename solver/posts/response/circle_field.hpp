// The field in and round a circular post, under given waves or under a dipole. It forms no T, so a post costs
// one small solve for each order and wall.
#pragma once

#include "solver/posts/response/expansion.hpp"

namespace colonnade::posts {

/// What lies between two walls. Its parts are those of Scatterer::fields.
struct PostRing {
  double end = 0;  ///< The radius of its outer wall, which belongs to the next ring.
  const CrossSection* section = nullptr;
  std::vector<Expansion> parts{};
};
/// From the axis outwards. The last has no end, and its one part is the modes that leave.
using PostRings = std::vector<PostRing>;

std::size_t ring_at(const PostRings& rings, double radius);

/// For each row of `falling`, as in Scatterer::scatter.
std::vector<PostRings> circle_rings(const Body& body, const ModeScales& scales, const Matrix& falling);

/// As DrivenPost, for the orders up to one.
struct DrivenCircle {
  PostRings rings;
  Matrix tested;  ///< The post's current, tested by the waves from outside, in a row for each order.
};
DrivenCircle drive_circle(const Body& body, const PointCurrent& current, int orders);

}  // namespace colonnade::posts

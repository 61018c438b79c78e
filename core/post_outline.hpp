// The outline of a post, seen from above. Its centre is the origin, and its length lies along x.
#pragma once

#include "core/posts.hpp"

namespace colonnade {

struct PostOutline {
  PostShape shape = PostShape::Circle;
  double length = 0, width = 0, corner_radius = 0;

  /// Of the least circle round its centre that holds it.
  double radius() const;
  double area() const;
  /// How far it reaches along a unit vector.
  double reach(Point direction) const;
  /// How far a point lies outside it. It is negative inside. For an ellipse it is right only near the wall,
  /// but its sign always is.
  double distance(Point point) const;
  bool operator==(const PostOutline&) const = default;
};

/// Gives posts the sizes of a design region's values.
void give_sizes(std::vector<Post>& posts, PostShape shape, const std::vector<double>& values);

/// The width of the widest straight strip between two posts. It is negative if they overlap. The search stops
/// once it has found `enough`. Only the posts' places and rotations are read.
double gap_between(const PostOutline& first, const Post& first_post, const PostOutline& second,
                   const Post& second_post, double enough);

}  // namespace colonnade

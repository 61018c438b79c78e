// The posts of a device in three dimensions. There z is up, and x and y are those of the layout.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "core/numbers.hpp"

namespace colonnade {

enum class PostShape { Circle, Ellipse, Rectangle };

/// Where one post stands, and its size at its foot. A circle's length and width are both its diameter.
struct Post {
  Point at;
  double length = 0, width = 0;
  double rotation = 0;  ///< Of its length, in radians from +x towards +y.
};

/// Posts that differ only in their places, sizes and rotations.
struct PostGroup {
  PostShape shape = PostShape::Circle;
  Interval z;
  double corner_radius = 0;  ///< Of a rectangle. No post has more than half its width.
  double taper = 0;          ///< Radians by which a circle's wall leans into the post.
  Complex permittivity = 1;
  std::shared_ptr<const std::vector<Post>> posts;
  /// Its place in the job, such as "shapes[2]". `name_of` adds the number of a post where it has several.
  std::string name;
  /// A design region's values give the sizes, and `posts` has each site with the largest that it may get.
  bool designed = false;
  /// If a start has yet to choose the sizes: the least that it may give, as a share of the largest.
  double least_share = 1;
};

/// Such as "post 17 of shapes[2]". Posts count from 1, in the order of their table.
std::string name_of(const PostGroup& group, Index post);

/// How many of a region's values belong to each post: the diameter, or the length, width and rotation.
constexpr int values_per_post(PostShape shape) {
  return shape == PostShape::Circle ? 1 : 3;
}

/// The groups with the sizes that a design gives them. `values` has a list for each designed group.
std::vector<PostGroup> drawn_posts(std::vector<PostGroup> groups,
                                   const std::vector<std::vector<double>>& values);

/// From the lowest foot to the highest top. Without groups it is 0 alone.
Interval heights_of(const std::vector<PostGroup>& groups);

/// The two vectors by which a cell repeats.
using CellVectors = std::array<Point, 2>;

}  // namespace colonnade

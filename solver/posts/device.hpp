// The posts of one design as the solver takes them: in wavelengths, cut into slabs across the thickness, and
// with posts that stand on each other joined into one. Nothing here depends on a basis.
#pragma once

#include <algorithm>
#include <numeric>

#include "core/post_outline.hpp"
#include "solver/interface/solved_space.hpp"
#include "solver/posts/waves/waves.hpp"

namespace colonnade::posts {

/// What posts have in common that differ only in their sizes.
struct PostKind {
  PostShape shape = PostShape::Circle;
  double corner_radius = 0;
  struct Step {
    double inset = 0;  ///< Of its wall, from the outermost one.
    Vector slabs;      ///< The permittivity of each slab within it.
    bool operator==(const Step&) const = default;
  };
  std::vector<Step> steps;  ///< From the outside in.
  bool operator==(const PostKind&) const = default;
};

struct Device {
  Medium medium;              ///< With the wavelength 1.
  std::vector<double> faces;  ///< Of the slabs, from the bottom. They hold the posts and the stack's faces.
  Vector bare;                ///< The background's permittivity in each slab.
  std::vector<double> rims;   ///< The heights at which a post begins or ends.
  Interval post_heights;
  std::vector<PostKind> kinds;
  std::vector<Post> posts;   ///< With the sizes of their outermost walls.
  std::vector<int> kind_of;  ///< For each post.
  std::optional<CellVectors> cell;
  Extent3d extent;
  double largest_radius = 0;  ///< Of the circles round the posts.
  /// The largest (r1 + r2) / distance of two posts' circles. Above 1 the series in m cannot couple them.
  double closeness = 0;
  /// For messages: the wavelength in the job's unit, and the name of the post with the largest circle.
  double wavelength = 1;
  std::string largest_post;

  bool all_round() const {
    return std::ranges::all_of(kinds, [](const PostKind& kind) { return kind.shape == PostShape::Circle; });
  }
  std::vector<Index> every_post() const {
    std::vector<Index> all(posts.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
  PostOutline outline_of(Index post) const {
    const PostKind& kind = kinds[kind_of[post]];
    return {kind.shape, posts[post].length, posts[post].width, kind.corner_radius};
  }
};

/// Throws InputError, with the post's name, for posts that overlap or that cannot be taken.
/// The slabs cover `heights` too, if its length is not negative. `richness` sets the steps of a taper.
Device make_device(const Setting& setting, const std::vector<PostGroup>& groups, double richness,
                   Interval heights = {0, -1});

}  // namespace colonnade::posts

// The pieces that the outline of an ellipse or a rectangle is cut into, and how many functions each one
// needs.
#pragma once

#include <cmath>

#include "core/algebra/dense.hpp"
#include "core/post_outline.hpp"

namespace colonnade::posts {

/// A point of a quadrature on the outline.
struct WallNode {
  int element = 0;
  double t = 0, weight = 0;
  Point at;
  Point normal;  ///< Outward, and as long as the outline is per unit of t.
};

/// A straight piece, at centre + t axes, or an arc, at centre + axes (cos, sin)((1 + t) pi / 4).
struct WallElement {
  bool is_arc = false;
  Point centre, axes;
  double turning = 1;  ///< 1 if t runs anticlockwise round the post, or else -1.
  int degree = 0;  ///< Of the Legendre polynomials P_n(t) that the functions are written in, its "shapes".
  int first_shape = 0;
  int functions = 0;  ///< The degree of the value functions, counted over the element and its mirror image.
  bool mirror_before = false, mirror_after = false;  ///< Whether it starts or ends on a mirror.

  Point at(double t) const;
  /// Its `element` and `weight` are left unset.
  WallNode node(double t) const;
  /// At most half of its length.
  double most_speed() const;
  /// The longest span of t on which so many of Gauss's nodes follow its functions, times a mode that travels.
  double longest_panel(double index, std::size_t nodes) const;
  /// Of the place nearest to a point, to within a small part of their distance.
  double nearest(Point point) const;
};

/// What sets the number of functions.
struct WallNeeds {
  double index = 1;  ///< The highest refractive index on either side of the wall.
  int orders = 0;    ///< M.
  double richness = 1;
};

/// The nodes of Gauss's rule on a panel that keeps its distance from a singularity. Each gains a digit, and
/// the error is about 1e-4 at the richness 1.
inline int panel_nodes_for(double richness) {
  return static_cast<int>(4.5 + 2 * std::log(richness));
}

/// The elements of the quarter with x and y positive.
std::vector<WallElement> quarter_of(const PostOutline& outline, const WallNeeds& needs);

}  // namespace colonnade::posts

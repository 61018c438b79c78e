// A grid that follows the outline of a fin, for a field that is smooth but across the wall and at its
// corners. With the half sizes a and b, the wall's point (x, y) has the angle of (x / a, y / b). The grid's
// points are s (x, y) within the wall, and ((1 + g / a) x, (1 + g / b) y) beyond it. Each straight or curved
// piece of the wall has a patch on either side, whose nodes crowd towards the wall and the corners.
#pragma once

#include "core/post_outline.hpp"
#include "solver/posts/near/columns.hpp"
#include "solver/posts/near/interpolation.hpp"

namespace colonnade::posts {

class WallGrid {
 public:
  /// For points within `reach` of the centre, and for waves up to the wavenumber `beta`.
  WallGrid(const PostOutline& outline, double reach, double beta, double tolerance);

  std::vector<Point> nodes() const;
  /// `values` has so many heights for each node in turn, and the result has them for each place.
  std::vector<CircularFields> at(std::span<const Point> places, const std::vector<CircularFields>& values,
                                 Index heights) const;

 private:
  /// In the first quadrant.
  Point wall_at(double angle) const;
  /// By how much x and y are stretched at a depth: s - 1 within the wall, or g beyond it.
  Point stretch(double depth) const;
  double depth_of(Point place, bool is_within) const;

  PostOutline outline_;
  Point half_;
  Interpolation inwards_, outwards_;
  std::vector<double> depths_;         ///< The nodes of both.
  std::vector<double> starts_;         ///< The angle at which each piece of a quadrant begins.
  std::vector<Interpolation> pieces_;  ///< In the angle from there.
  std::vector<Index> firsts_{0};       ///< Each piece's first node, and one past the last.
};

}  // namespace colonnade::posts

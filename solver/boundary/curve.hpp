// The straight and the elliptic curves of which outlines are made.
#pragma once

#include <vector>

#include "core/scene.hpp"

namespace colonnade::boundary {

inline Point operator+(Point a, Point b) {
  return {a.x + b.x, a.y + b.y};
}
inline Point operator-(Point a, Point b) {
  return {a.x - b.x, a.y - b.y};
}
inline Point operator*(double factor, Point a) {
  return {factor * a.x, factor * a.y};
}
inline double dot(Point a, Point b) {
  return a.x * b.x + a.y * b.y;
}
inline double cross(Point a, Point b) {
  return a.x * b.y - a.y * b.x;
}
inline double length(Point a) {
  return std::sqrt(dot(a, a));
}

/// origin + t extent for t from 0 to 1, or if it is round, origin + (extent.x cos t, extent.y sin t).
struct Curve {
  Point origin, extent;
  bool round = false;

  Interval range() const { return {0, round ? 2 * pi : 1}; }
  Point at(double t) const;
  Point velocity(double t) const;
  /// To the right of the velocity, and of length 1.
  Point normal(double t) const;
  /// The t of a point on the curve, and about that of the nearest one for a point beside it.
  double parameter(Point point) const;
  /// Exact for a line or a circle, and near an ellipse.
  double distance(Point point) const;
};

/// Of a rectangle, a polygon or an ellipse. Other outlines have none.
std::vector<Curve> curves_of(const Outline& outline);
bool encloses(const Outline& outline, Point point);

/// Where two curves cross, with lines taken to have no end. Points where they only touch may be left out.
std::vector<Point> crossings(const Curve& a, const Curve& b);

}  // namespace colonnade::boundary

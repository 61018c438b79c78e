// A scene as regions, and the arcs between them. A region is the background that shows between the shapes,
// with all its layers, or else all that shows of one permittivity.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <string>

#include "core/medium.hpp"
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
  Point at(double t) const {
    return origin + (round ? Point{extent.x * std::cos(t), extent.y * std::sin(t)} : t * extent);
  }
  Point velocity(double t) const {
    return round ? Point{-extent.x * std::sin(t), extent.y * std::cos(t)} : extent;
  }
  /// To the right of the velocity, and of length 1.
  Point normal(double t) const {
    const Point way = velocity(t);
    return 1 / length(way) * Point{way.y, -way.x};
  }
  /// The t of a point on the curve, and about that of the nearest one for a point beside it.
  double parameter(Point point) const;
  /// Exact for a line or a circle, and near an ellipse.
  double distance(Point point) const {
    const double t = parameter(point);
    return round ? std::abs(dot(point - at(t), normal(t))) : length(point - at(t));
  }
};

inline constexpr int background = 0;

/// A part of a curve that nothing crosses.
struct Arc {
  Curve curve;
  Interval t;
  /// Those that the curve's normal points into, and away from.
  std::array<int, 2> regions{};
  int layer = 0;  ///< In which the background meets it, if it does.

  /// 1 or -1 for the first or the second of `regions`, and 0 for any other.
  int side_of(int region) const { return (regions[0] == region) - (regions[1] == region); }
  int layer_in(int region) const { return region == background ? layer : 0; }
};

/// Why a scene has no such description, if so. The words name the shape or the region.
std::optional<std::string> foreign_part(const Medium& medium, const Scene& scene);

class Boundary {
 public:
  /// The scene must have no foreign part, and must outlive this.
  Boundary(const Medium& medium, const Scene& scene);

  const std::vector<Arc>& arcs() const { return arcs_; }
  int region_at(Point point) const { return region_of(shape_at(point)); }
  /// The stack, or a uniform medium.
  const Medium& medium_of(int region) const { return media_[region]; }
  int region_count() const { return static_cast<int>(media_.size()); }

 private:
  /// The topmost, or -1.
  int shape_at(Point point) const;
  int region_of(int shape) const { return shape < 0 ? background : regions_[shape]; }
  void add_arcs(int shape, const Curve& curve, const std::vector<Curve>& all);

  const Scene& scene_;
  std::vector<Medium> media_;
  std::vector<int> regions_;  ///< Of each shape.
  std::vector<Arc> arcs_;
};

}  // namespace colonnade::boundary

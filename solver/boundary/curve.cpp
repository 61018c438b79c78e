#include "solver/boundary/curve.hpp"

#include <algorithm>
#include <cmath>

#include "core/outline.hpp"

namespace colonnade::boundary {
namespace {

/// Curves that overlap by less than this share of their size only touch.
constexpr double touching = 1e-12;

/// An offset from an ellipse's centre, in the plane where that is the unit circle.
Point scaled(const Curve& ellipse, Point offset) {
  return {offset.x / ellipse.extent.x, offset.y / ellipse.extent.y};
}

std::vector<Point> line_and_ellipse(const Curve& line, const Curve& ellipse) {
  const Point start = scaled(ellipse, line.origin - ellipse.origin), way = scaled(ellipse, line.extent);
  const double nearest = -dot(start, way) / dot(way, way);
  const double depth = 1 - std::pow(length(start + nearest * way), 2);
  if (depth < touching) return {};
  const double half = std::sqrt(depth) / length(way);
  return {line.at(nearest - half), line.at(nearest + half)};
}

std::vector<Point> two_ellipses(const Curve& a, const Curve& b) {
  constexpr int samples = 2048, halvings = 50;
  const auto is_within = [&](double t) { return length(scaled(b, a.at(t) - b.origin)) < 1 - touching; };
  std::vector<Point> found;
  if (length(a.origin - b.origin) > length(a.extent) + length(b.extent)) return found;
  for (int i = 0; i < samples; ++i) {
    Interval t{2 * pi * i / samples, 2 * pi * (i + 1) / samples};
    const bool first = is_within(t.low);
    if (first == is_within(t.high)) continue;
    for (int step = 0; step < halvings; ++step)
      (is_within(t.middle()) == first ? t.low : t.high) = t.middle();
    found.push_back(a.at(t.middle()));
  }
  return found;
}

std::vector<Curve> sides_of(const std::vector<Point>& vertices) {
  std::vector<Curve> sides;
  Point from = vertices.back();
  for (const Point to : vertices) {
    if (to != from) sides.push_back({from, to - from});
    from = to;
  }
  return sides;
}

}  // namespace

Point Curve::at(double t) const {
  return origin + (round ? Point{extent.x * std::cos(t), extent.y * std::sin(t)} : t * extent);
}

Point Curve::velocity(double t) const {
  return round ? Point{-extent.x * std::sin(t), extent.y * std::cos(t)} : extent;
}

Point Curve::normal(double t) const {
  const Point way = velocity(t);
  return 1 / length(way) * Point{way.y, -way.x};
}

double Curve::parameter(Point point) const {
  if (!round) return std::clamp(dot(point - origin, extent) / dot(extent, extent), 0.0, 1.0);
  const Point place = scaled(*this, point - origin);
  return pi + std::atan2(-place.y, -place.x);
}

double Curve::distance(Point point) const {
  const double t = parameter(point);
  return round ? std::abs(dot(point - at(t), normal(t))) : length(point - at(t));
}

std::vector<Curve> curves_of(const Outline& outline) {
  if (const auto* ellipse = std::get_if<Ellipse>(&outline))
    return {{ellipse->center, {ellipse->radius_x, ellipse->radius_y}, true}};
  if (const auto* polygon = std::get_if<Polygon>(&outline)) return sides_of(polygon->vertices);
  if (!std::holds_alternative<Rectangle>(outline)) return {};
  const auto [x, y] = std::get<Rectangle>(outline);
  return sides_of({{x.low, y.low}, {x.high, y.low}, {x.high, y.high}, {x.low, y.high}});
}

bool encloses(const Outline& outline, Point point) {
  if (const auto* ellipse = std::get_if<Ellipse>(&outline)) {
    const Point offset = point - ellipse->center;
    return length({offset.x / ellipse->radius_x, offset.y / ellipse->radius_y}) < 1;
  }
  if (const auto* rectangle = std::get_if<Rectangle>(&outline))
    return contains(rectangle->x, point.x) && contains(rectangle->y, point.y);
  const std::vector<Point>& vertices = std::get<Polygon>(outline).vertices;
  bool within = false;
  Point from = vertices.back();
  for (const Point to : vertices) {
    if ((from.y < point.y) != (to.y < point.y) &&
        point.x < std::lerp(from.x, to.x, (point.y - from.y) / (to.y - from.y)))
      within = !within;
    from = to;
  }
  return within;
}

std::vector<Point> crossings(const Curve& a, const Curve& b) {
  if (a.round && b.round)
    return length(a.extent) < length(b.extent) ? two_ellipses(a, b) : two_ellipses(b, a);
  if (a.round || b.round) return a.round ? line_and_ellipse(b, a) : line_and_ellipse(a, b);
  const double turn = cross(a.extent, b.extent);
  if (std::abs(turn) < touching * length(a.extent) * length(b.extent)) return {};
  return {a.at(cross(b.origin - a.origin, b.extent) / turn)};
}

}  // namespace colonnade::boundary

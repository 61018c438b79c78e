#include "solver/boundary/boundary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/outline.hpp"
#include "core/polarization.hpp"
#include "solver/background/green/stack.hpp"

namespace colonnade::boundary {
namespace {

/// In wavelengths. Points this close are one, and an arc's two sides are told apart this far from it.
constexpr double same_point = 1e-9, beside = 1e-8;
/// The share of an arc at which its sides are looked at. Curves touch one another at simpler ones.
constexpr double looked_at = 0.4142;
/// Each takes a panel at least, and they are crossed pair by pair.
constexpr std::size_t most_curves = 500;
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

/// Of a rectangle, a polygon or an ellipse. Other outlines have none.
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

/// Where two curves cross, with lines taken to have no end. Points where they only touch may be left out.
std::vector<Point> crossings(const Curve& a, const Curve& b) {
  if (a.round && b.round)
    return length(a.extent) < length(b.extent) ? two_ellipses(a, b) : two_ellipses(b, a);
  if (a.round || b.round) return a.round ? line_and_ellipse(b, a) : line_and_ellipse(a, b);
  const double turn = cross(a.extent, b.extent);
  if (std::abs(turn) < touching * length(a.extent) * length(b.extent)) return {};
  return {a.at(cross(b.origin - a.origin, b.extent) / turn)};
}

}  // namespace

double Curve::parameter(Point point) const {
  if (!round) return std::clamp(dot(point - origin, extent) / dot(extent, extent), 0.0, 1.0);
  const Point place = scaled(*this, point - origin);
  return pi + std::atan2(-place.y, -place.x);
}

std::optional<std::string> foreign_part(const Medium& medium, const Scene& scene) {
  const char* rule = "and outlines take only fixed rectangles, polygons and ellipses of isotropic materials";
  if (!scene.rows.empty()) return fmt::format("design[0] is a design region, {}", rule);
  if (medium.birefringent()) return fmt::format("a layer of the background is a crystal, {}", rule);
  std::size_t curves = 0;
  for (std::size_t i = 0; i < scene.shapes.size(); ++i) {
    const auto& [outline, tensor] = scene.shapes[i];
    if (medium.polarization == Polarization::TM && (tensor.xx != tensor.yy || tensor.xy != 0.0))
      return fmt::format("shapes[{}] is of a tensor material, {}", i, rule);
    const std::size_t own = curves_of(outline).size();
    if (own == 0) return fmt::format("shapes[{}] has no sharp outline, {}", i, rule);
    if ((curves += own) > most_curves)
      return fmt::format("the shapes have over {} sides, which is the most that outlines take", most_curves);
  }
  if (curves == 0) return "the job has no shapes, and so no outlines";
  return {};
}

Boundary::Boundary(const Medium& medium, const Scene& scene)
    : scene_(scene), media_{without_idle_faces(medium)} {
  std::vector<Curve> all;
  for (const Shape& shape : scene.shapes) {
    const Medium own{
        medium.wavelength, medium.polarization, {seen_along_y(shape.permittivity, medium.polarization)}, {}};
    regions_.push_back(static_cast<int>(std::find(media_.begin() + 1, media_.end(), own) - media_.begin()));
    if (regions_.back() == region_count()) media_.push_back(own);
    std::ranges::copy(curves_of(shape.outline), std::back_inserter(all));
  }
  for (int shape = 0; shape < std::ssize(scene.shapes); ++shape) {
    for (const Curve& curve : curves_of(scene.shapes[shape].outline)) add_arcs(shape, curve, all);
  }
}

int Boundary::shape_at(Point point) const {
  int shape = static_cast<int>(scene_.shapes.size()) - 1;
  while (shape >= 0 && !encloses(scene_.shapes[shape].outline, point)) --shape;
  return shape;
}

void Boundary::add_arcs(int shape, const Curve& curve, const std::vector<Curve>& all) {
  const Medium& stack = media_[background];
  const double tolerance = same_point * stack.wavelength;
  std::vector<double> cuts{curve.range().low, curve.range().high};
  const auto cut_at = [&](Point point) {
    if (curve.distance(point) < tolerance) cuts.push_back(curve.parameter(point));
  };
  for (const double face : stack.faces) std::ranges::for_each(crossings(curve, {{0, face}, {1, 0}}), cut_at);
  for (const Curve& other : all) {
    if (!other.round) cut_at(other.origin);
    for (const Point point : crossings(curve, other)) {
      if (other.distance(point) < tolerance) cut_at(point);
    }
  }
  std::ranges::sort(cuts);
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
    const Interval t{cuts[i], cuts[i + 1]};
    if (t.length() * length(curve.velocity(t.middle())) < beside * stack.wavelength) continue;
    const double place = std::lerp(t.low, t.high, looked_at);
    const Point step = beside * stack.wavelength * curve.normal(place);
    const Point front = curve.at(place) + step, back = curve.at(place) - step;
    const int before = shape_at(front), behind = shape_at(back);
    // A stretch that two shapes share is the later one's.
    if (std::max(before, behind) != shape || region_of(before) == region_of(behind)) continue;
    arcs_.push_back(
        {curve, t, {region_of(before), region_of(behind)}, stack.layer_at(before < 0 ? front.y : back.y)});
  }
}

}  // namespace colonnade::boundary

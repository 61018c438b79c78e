#include "core/outline.hpp"

#include <cmath>

#include "core/post_outline.hpp"
#include "core/profile.hpp"

namespace colonnade {
namespace {

/// In units of sigma. The bump has fallen to 6e-13 there, below the error of tenth-order quadrature.
constexpr double bump_reach = 7.5;
constexpr std::size_t vertices_per_part = 32;

Box around(Point center, double radius_x, double radius_y) {
  return {{center.x - radius_x, center.x + radius_x}, {center.y - radius_y, center.y + radius_y}};
}

struct Bounds {
  Box operator()(const Rectangle& rectangle) const { return {rectangle.x, rectangle.y}; }
  Box operator()(const Ellipse& ellipse) const {
    return around(ellipse.center, ellipse.radius_x, ellipse.radius_y);
  }
  Box operator()(const GaussianBump& bump) const {
    return around(bump.center, bump_reach * bump.sigma, bump_reach * bump.sigma);
  }
  Box operator()(const Polygon& polygon) const {
    if (polygon.vertices.empty()) return {};
    const auto [left, right] = std::ranges::minmax(polygon.vertices, {}, &Point::x);
    const auto [bottom, top] = std::ranges::minmax(polygon.vertices, {}, &Point::y);
    return {{left.x, right.x}, {bottom.y, top.y}};
  }
  Box operator()(const Pixels& pixels) const {
    Index left = pixels.count_x, right = 0, bottom = pixels.count_y, top = 0;
    for (Index i = 0; i < pixels.count_x; ++i) {
      for (Index j = 0; j < pixels.count_y; ++j) {
        if ((*pixels.fills)[i * pixels.count_y + j] == 0) continue;
        left = std::min(left, i), right = i + 1;
        bottom = std::min(bottom, j), top = std::max(top, j + 1);
      }
    }
    if (right == 0) return {};
    return {{pixel_edge(pixels.x, pixels.count_x, left), pixel_edge(pixels.x, pixels.count_x, right)},
            {pixel_edge(pixels.y, pixels.count_y, bottom), pixel_edge(pixels.y, pixels.count_y, top)}};
  }
};

/// The part with side * (x - cut) >= 0. Sides along the cut may double back, which the even-odd rule ignores.
Polygon clip(const Polygon& polygon, double cut, double side) {
  Polygon part;
  Point from = polygon.vertices.back();
  for (const Point& to : polygon.vertices) {
    if ((from.x < cut && to.x > cut) || (from.x > cut && to.x < cut)) {
      part.vertices.push_back({cut, std::lerp(from.y, to.y, (cut - from.x) / (to.x - from.x))});
    }
    if (side * (to.x - cut) >= 0) part.vertices.push_back(to);
    from = to;
  }
  return part;
}

double median_x(const Polygon& polygon) {
  std::vector<Point> vertices = polygon.vertices;
  const auto middle = vertices.begin() + std::ssize(vertices) / 2;
  std::nth_element(vertices.begin(), middle, vertices.end(), [](Point a, Point b) { return a.x < b.x; });
  return middle->x;
}

}  // namespace

std::vector<Interval> union_of(std::vector<Interval> parts, double gap) {
  std::ranges::sort(parts, {}, &Interval::low);
  std::vector<Interval> whole;
  for (const Interval part : parts) {
    if (whole.empty() || part.low > whole.back().high + gap) whole.push_back(part);
    whole.back() = hull(whole.back(), part);
  }
  return whole;
}

Box bounds(const Outline& outline) {
  return std::visit(Bounds{}, outline);
}

Box bounds(const PillarRow& row) {
  const Interval x{row.x.low - std::abs(row.margin), row.x.high + std::abs(row.margin)};
  Box box{x, {row.y.low, row.y.high + row.profile.coat}};
  for (const Solid& solid : solids_of(row.y, row.slant, row.profile)) {
    for (const double y : {solid.y.low, solid.y.high})
      box.x = hull(box.x, {x.low + solid.left(y), x.high + solid.right(y)});
  }
  return box;
}

Box plan_of(const PostGroup& group) {
  const double overhang = std::max(0.0, -std::tan(group.taper) * group.z.length());
  Box plan{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}};
  for (const Post& post : *group.posts) {
    Point half{post.length / 2 + overhang, post.length / 2 + overhang};
    if (group.shape != PostShape::Circle) {
      const PostOutline outline{group.shape, post.length, post.width, group.corner_radius};
      const double c = std::cos(post.rotation), s = std::sin(post.rotation);
      half = {outline.reach({c, s}), outline.reach({s, c})};
    }
    plan = {hull(plan.x, {post.at.x - half.x, post.at.x + half.x}),
            hull(plan.y, {post.at.y - half.y, post.at.y + half.y})};
  }
  return plan;
}

Box bounds(const Scene& scene) {
  std::optional<Box> all;
  const auto include = [&](Box box) { all = all ? Box{hull(all->x, box.x), hull(all->y, box.y)} : box; };
  for (const Shape& shape : scene.shapes) include(bounds(shape.outline));
  for (const PillarRow& row : scene.rows) include(bounds(row));
  for (const PostGroup& group : scene.posts) include(bounds(group));
  return all.value_or(Box{});
}

double pixel_edge(Interval span, Index count, Index index) {
  return std::lerp(span.low, span.high, double(index) / double(count));
}

Index pixel_at(Interval span, Index count, double at) {
  const double last = double(count - 1);
  auto index = static_cast<Index>(std::clamp((at - span.low) / span.length() * double(count), 0.0, last));
  // Agree with pixel_edge to the last bit.
  if (index > 0 && at < pixel_edge(span, count, index)) --index;
  if (index + 1 < count && at >= pixel_edge(span, count, index + 1)) ++index;
  return index;
}

double fill_at(const GaussianBump& bump, Point point) {
  const double u = (point.x - bump.center.x) / bump.sigma, v = (point.y - bump.center.y) / bump.sigma;
  const double square = u * u + v * v;
  return square < bump_reach * bump_reach ? std::exp(-square / 2) : 0;
}

Polygon as_polygon(const Ellipse& ellipse, double side) {
  constexpr double fewest_per_quarter = 16, most_per_quarter = 1 << 16;
  const double quarter = pi / 2 * std::max(ellipse.radius_x, ellipse.radius_y) / side;
  const int count =
      4 * static_cast<int>(std::clamp(std::ceil(quarter), fewest_per_quarter, most_per_quarter));
  const double step = 2 * pi / count, swell = std::sqrt(step / std::sin(step));
  Polygon polygon;
  for (int i = 0; i < count; ++i) {
    polygon.vertices.push_back({ellipse.center.x + swell * ellipse.radius_x * std::cos(i * step),
                                ellipse.center.y + swell * ellipse.radius_y * std::sin(i * step)});
  }
  return polygon;
}

std::vector<Polygon> split(Polygon polygon, double reach) {
  std::vector<Polygon> parts, waiting;
  waiting.push_back(std::move(polygon));
  while (!waiting.empty()) {
    Polygon whole = std::move(waiting.back());
    waiting.pop_back();
    if (const std::size_t count = whole.vertices.size();
        count > vertices_per_part && Bounds{}(whole).x.length() > reach) {
      const double cut = median_x(whole);
      Polygon left = clip(whole, cut, -1), right = clip(whole, cut, 1);
      // A cut through many sides adds more vertices than it parts.
      if (4 * std::max(left.vertices.size(), right.vertices.size()) <= 3 * count) {
        waiting.push_back(std::move(left));
        waiting.push_back(std::move(right));
        continue;
      }
    }
    parts.push_back(std::move(whole));
  }
  return parts;
}

}  // namespace colonnade

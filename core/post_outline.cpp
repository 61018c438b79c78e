#include "core/post_outline.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace colonnade {
namespace {

double rounding_of(const PostOutline& outline) {
  return std::min({outline.corner_radius, outline.length / 2, outline.width / 2});
}

}  // namespace

double PostOutline::radius() const {
  if (shape != PostShape::Rectangle) return std::max(length, width) / 2;
  const double rounding = rounding_of(*this);
  return std::hypot(length / 2 - rounding, width / 2 - rounding) + rounding;
}

double PostOutline::area() const {
  return shape == PostShape::Rectangle ? length * width - (4 - pi) * std::pow(rounding_of(*this), 2)
                                       : pi * length * width / 4;
}

double PostOutline::reach(Point direction) const {
  if (shape != PostShape::Rectangle) return std::hypot(length * direction.x, width * direction.y) / 2;
  const double rounding = rounding_of(*this);
  return (length / 2 - rounding) * std::abs(direction.x) + (width / 2 - rounding) * std::abs(direction.y) +
         rounding;
}

double PostOutline::distance(Point point) const {
  const double a = length / 2, b = width / 2;
  if (shape == PostShape::Rectangle) {
    const double rounding = rounding_of(*this), x = std::abs(point.x) - a + rounding,
                 y = std::abs(point.y) - b + rounding;
    return std::hypot(std::max(x, 0.0), std::max(y, 0.0)) + std::min(std::max(x, y), 0.0) - rounding;
  }
  // The ellipse's equation, over the size of its gradient.
  const double level = std::hypot(point.x / a, point.y / b);
  return level == 0 ? -std::min(a, b)
                    : (level - 1) * level / std::hypot(point.x / (a * a), point.y / (b * b));
}

void give_sizes(std::vector<Post>& posts, PostShape shape, const std::vector<double>& values) {
  assert(values.size() == posts.size() * values_per_post(shape));
  auto value = values.begin();
  for (Post& post : posts) {
    post.length = post.width = *value++;
    if (shape == PostShape::Circle) continue;
    post.width = *value++;
    post.rotation = *value++;
  }
}

double gap_between(const PostOutline& first, const Post& first_post, const PostOutline& second,
                   const Post& second_post, double enough) {
  const Complex offset(second_post.at.x - first_post.at.x, second_post.at.y - first_post.at.y);
  const auto along = [](double angle) { return Point{std::cos(angle), std::sin(angle)}; };
  double widest = -HUGE_VAL, best = std::arg(offset);
  // Each pass samples the strip's direction more finely, round the best one so far.
  constexpr int samples = 16, passes = 8;
  double step = pi / (2 * samples);
  for (int pass = 0; pass < passes; ++pass, step /= samples) {
    const double centre = best;
    for (int i = 0; i <= 2 * samples && widest < enough; ++i) {
      const int turn = i % 2 == 0 ? i / 2 : -(i + 1) / 2;
      const double angle = centre + turn * step;
      const double gap = (offset * std::polar(1.0, -angle)).real() -
                         first.reach(along(angle - first_post.rotation)) -
                         second.reach(along(angle - second_post.rotation));
      if (gap > widest) best = angle;
      widest = std::max(widest, gap);
    }
  }
  return widest;
}

}  // namespace colonnade

#include "solver/posts/response/wall_elements.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/posts/waves/waves.hpp"

namespace colonnade::posts {
namespace {

/// Of the post's smaller size. A side or a corner that is shorter than this changes no result.
constexpr double least_piece = 1e-5;
/// The field is infinite at a sharp corner, and polynomials on whole sides err as the cube of 1 over their
/// degree. From this richness on it is cheaper to give each end of a side an element, of this share of half
/// the width.
constexpr double tipped_richness = 1.9, tip_share = 0.12;
/// Neighbours that need the order M are near enough to vary along a side as a polynomial of this share of it.
constexpr double order_share = 0.4;

/// The degree that follows the guided modes over a piece with this half length, and the field at its ends.
/// Those modes turn a little slower than the densest material's waves. Each half of the richness adds at
/// least 1, so that two levels never share a degree.
double degree_over(double half, double slenderness, const WallNeeds& needs) {
  const double phase = 0.9 * wavenumber * needs.index * half;
  return phase + needs.richness * std::max(2 * std::pow(slenderness, 0.2), std::cbrt(phase));
}

std::vector<WallElement> ellipse_quarter(const PostOutline& outline, const WallNeeds& needs) {
  const double a = outline.length / 2, b = outline.width / 2, aspect = std::max(a / b, b / a);
  // A round one answers each order with the same harmonic, and a thin one feels few of them. Light along the
  // normal meets only every second harmonic, so the richness adds twice as many.
  const double by_size = degree_over(std::max(a, b), aspect, needs) + 2 * (needs.richness - 1);
  const auto harmonics = static_cast<int>(std::max(by_size, needs.orders / std::sqrt(aspect)));
  // A harmonic turns by pi / 4 for each unit of t. The further degrees follow it to six digits.
  return {{true, {}, {a, b}, 1, static_cast<int>(pi / 4 * harmonics) + 7, 0, harmonics, true, true}};
}

std::vector<WallElement> rectangle_quarter(const PostOutline& outline, const WallNeeds& needs) {
  const double a = outline.length / 2, b = outline.width / 2, least = std::min(a, b);
  double radius = std::min(outline.corner_radius, least);
  if (radius < least_piece * least) radius = 0;
  if (radius > (1 - least_piece) * least) radius = least;
  const double x = a - radius, y = b - radius;
  const double tip = (needs.richness >= tipped_richness ? tip_share : 0) * least,
               cut = radius < tip / 2 ? tip - radius : 0;
  std::vector<WallElement> elements;
  const auto add_side = [&](Point from, Point to) {
    if (std::hypot(to.x - from.x, to.y - from.y) < least_piece * least) return;
    elements.push_back(
        {false, {(from.x + to.x) / 2, (from.y + to.y) / 2}, {(to.x - from.x) / 2, (to.y - from.y) / 2}});
  };
  add_side({a, 0}, {a, y - cut});
  add_side({a, y - cut}, {a, y});
  if (radius > 0) elements.push_back({true, {x, y}, {radius, radius}});
  add_side({x, b}, {x - cut, b});
  add_side({x - cut, b}, {0, b});
  if (elements.size() == 1) return ellipse_quarter(outline, needs);
  elements.front().mirror_before = elements.back().mirror_after = true;
  for (WallElement& element : elements) {
    const bool is_half = element.mirror_before || element.mirror_after;
    const double half = element.most_speed() * (is_half ? 2 : 1);
    double degree = std::max(degree_over(half, std::max(half / least, 1.0), needs),
                             order_share * needs.orders * std::sqrt(half / outline.radius()));
    // Even a uniform field varies along an arc, whose normal turns by a right angle or by two.
    if (element.is_arc && is_half) degree = std::max(degree, 2 * needs.richness + 2);
    if (!element.is_arc && !is_half)
      degree = std::max(needs.richness - 0.5, wavenumber * needs.index * half + 1);
    element.functions = static_cast<int>(degree);
  }
  // With degrees of one parity on the two sides, the next ones give both polarizations a new function.
  int &first = elements.front().functions, &last = elements.back().functions;
  (first < last ? first : last) += (first + last) % 2;
  int shapes = 0;
  for (WallElement& element : elements) {
    element.degree = element.functions;
    element.first_shape = std::exchange(shapes, shapes + element.degree + 1);
  }
  return elements;
}

}  // namespace

Point WallElement::at(double t) const {
  return node(t).at;
}

WallNode WallElement::node(double t) const {
  if (!is_arc)
    return {0, t, 0, {centre.x + t * axes.x, centre.y + t * axes.y}, {turning * axes.y, -turning * axes.x}};
  const double c = std::cos((1 + t) * pi / 4), s = std::sin((1 + t) * pi / 4), rate = turning * pi / 4;
  return {0, t, 0, {centre.x + axes.x * c, centre.y + axes.y * s}, {rate * axes.y * c, rate * axes.x * s}};
}

double WallElement::most_speed() const {
  return std::max(std::abs(axes.x), std::abs(axes.y)) * (is_arc ? pi / 4 : 1);
}

double WallElement::longest_panel(double index, std::size_t nodes) const {
  constexpr double degrees_per_node = 1.5;
  return 2 * degrees_per_node * static_cast<double>(nodes) / (degree + 2 * wavenumber * index * most_speed());
}

double WallElement::nearest(Point point) const {
  if (!is_arc) {
    const double along = (point.x - centre.x) * axes.x + (point.y - centre.y) * axes.y;
    return std::clamp(along / (axes.x * axes.x + axes.y * axes.y), -1.0, 1.0);
  }
  // Each step halves the search round the best place so far. The first ones leave no second minimum unseen.
  constexpr double first_step = 0.25, last_step = 1e-13, share = 0.2;
  double best = 0, least = HUGE_VAL;
  const auto visit = [&](double t) {
    if (std::abs(t) > 1) return;
    const Point here = at(t);
    const double square = (here.x - point.x) * (here.x - point.x) + (here.y - point.y) * (here.y - point.y);
    if (square < least) best = t;
    least = std::min(least, square);
  };
  for (double t = -1; t <= 1; t += first_step) visit(t);
  for (double step = first_step; step > last_step && step * most_speed() > share * std::sqrt(least);) {
    step /= 2;
    const double middle = best;
    visit(middle - step);
    visit(middle + step);
  }
  return best;
}

std::vector<WallElement> quarter_of(const PostOutline& outline, const WallNeeds& needs) {
  return outline.shape == PostShape::Rectangle ? rectangle_quarter(outline, needs)
                                               : ellipse_quarter(outline, needs);
}

}  // namespace colonnade::posts

#include "solver/posts/near/wall_grid.hpp"

#include <utility>

namespace colonnade::posts {
namespace {

/// The worst of all waves that decay from a wall or a corner acts as one whose wavenumber is this over the
/// distance from there. It is the number of taps over e.
constexpr double decay_rate = Interpolation::taps / std::numbers::e;
/// In wavelengths. The nodes on the wall lie so far to their own side of it.
constexpr double beside_wall = 1e-6;

/// In wavelengths: the finest detail that the grid follows. It is 0.002 at the default tolerance.
double finest_detail(double tolerance) {
  return std::sqrt(tolerance) / 16;
}

/// The t in [low, high] at which a distance from the wall changes its sign, by false position with Illinois's
/// rule.
double crossing(double low, double high, const auto& distance) {
  constexpr double enough = 1e-11;
  constexpr int most_steps = 60;
  double at_low = distance(low), at_high = distance(high);
  for (int step = 0; step < most_steps && std::abs(at_high) > enough && at_low != at_high; ++step) {
    const double next = (low * at_high - high * at_low) / (at_high - at_low), at_next = distance(next);
    if ((at_next < 0) == (at_high < 0)) {
      at_low /= 2;
    } else {
      low = high;
      at_low = at_high;
    }
    high = next;
    at_high = at_next;
  }
  return high;
}

/// For a parameter from the wall on, which moves a point by `least` to `most` in each unit.
Interpolation from_wall(double length, double least, double most, double beta, double tolerance) {
  return {length, [&](double t) {
            return std::max(beta * most, decay_rate / (t + finest_detail(tolerance) / least)) /
                   Interpolation::phase_step(tolerance);
          }};
}

}  // namespace

WallGrid::WallGrid(const PostOutline& outline, double reach, double beta, double tolerance)
    : outline_(outline),
      half_{outline.length / 2, outline.width / 2},
      inwards_(from_wall(1, std::max(half_.x, half_.y), outline.radius(), beta, tolerance)),
      outwards_(from_wall(reach - std::min(half_.x, half_.y), 1, 1, beta, tolerance)) {
  const double thinnest = std::min(half_.x, half_.y);
  for (const double t : inwards_.nodes()) depths_.push_back(-std::max(t, beside_wall / thinnest));
  for (const double g : outwards_.nodes()) depths_.push_back(std::max(g, beside_wall));

  // The field's continuation is singular at a corner's centre, or at a focus.
  const bool is_ellipse = outline.shape != PostShape::Rectangle;
  const double rounding = std::min(outline.corner_radius, thinnest);
  const Point singular = is_ellipse ? Point{std::sqrt(half_.x * half_.x - thinnest * thinnest),
                                            std::sqrt(half_.y * half_.y - thinnest * thinnest)}
                                    : Point{half_.x - rounding, half_.y - rounding};
  std::vector<double> ends{pi / 2};
  if (!is_ellipse) ends = {std::atan2(singular.y, half_.y), std::atan2(half_.x, singular.x), pi / 2};
  double start = 0;
  for (const double end : ends) {
    constexpr double nudge = 1e-6;
    if (end - start < nudge) continue;
    const auto density = [&](double t) {
      const Point here = wall_at(start + t), next = wall_at(start + t + nudge);
      const double speed = std::hypot(next.x - here.x, next.y - here.y) / nudge;
      const double gap = std::hypot(here.x - singular.x, here.y - singular.y) + finest_detail(tolerance);
      return std::max(beta * std::max(speed, reach), 2 * decay_rate * speed / gap) /
             Interpolation::phase_step(tolerance);
    };
    pieces_.emplace_back(end - start, density);
    firsts_.push_back(firsts_.back() + std::ssize(pieces_.back().nodes()));
    starts_.push_back(std::exchange(start, end));
  }
}

Point WallGrid::wall_at(double angle) const {
  const Point ray{half_.x * std::cos(angle), half_.y * std::sin(angle)};
  const double size = crossing(0.5, 1.5, [&](double t) { return outline_.distance({t * ray.x, t * ray.y}); });
  return {size * ray.x, size * ray.y};
}

Point WallGrid::stretch(double depth) const {
  return depth < 0 ? Point{1 + depth, 1 + depth} : Point{1 + depth / half_.x, 1 + depth / half_.y};
}

double WallGrid::depth_of(Point place, bool is_within) const {
  if (is_within) {
    const Point wall = wall_at(std::atan2(place.y / half_.y, place.x / half_.x));
    return (place.x + place.y) / (wall.x + wall.y) - 1;
  }
  return crossing(outwards_.nodes().back(), 0, [&](double depth) {
    const Point by = stretch(std::max(depth, 0.0));
    return outline_.distance({place.x / by.x, place.y / by.y});
  });
}

std::vector<Point> WallGrid::nodes() const {
  std::vector<Point> found;
  for (const Point mirror : {Point{1, 1}, Point{-1, 1}, Point{1, -1}, Point{-1, -1}}) {
    for (std::size_t piece = 0; piece < pieces_.size(); ++piece) {
      for (const double angle : pieces_[piece].nodes()) {
        const Point wall = wall_at(starts_[piece] + angle);
        for (const double depth : depths_)
          found.push_back({mirror.x * wall.x * stretch(depth).x, mirror.y * wall.y * stretch(depth).y});
      }
    }
  }
  return found;
}

std::vector<CircularFields> WallGrid::at(std::span<const Point> places,
                                         const std::vector<CircularFields>& values, Index heights) const {
  std::vector<CircularFields> found(places.size() * heights);
  CircularFields* sums = found.data();
  for (const Point place : places) {
    const Point folded{std::abs(place.x), std::abs(place.y)};
    const bool is_within = outline_.distance(folded) < 0;
    const double depth = depth_of(folded, is_within);
    const Point by = stretch(std::max(depth, 0.0));
    const double angle = std::atan2(folded.y / (by.y * half_.y), folded.x / (by.x * half_.x));
    const auto piece = std::ranges::upper_bound(starts_, angle) - starts_.begin() - 1;
    const Interpolation::Stencil along = pieces_[piece].at(angle - starts_[piece]),
                                 across = is_within ? inwards_.at(-depth) : outwards_.at(depth);
    const Index quadrant = (place.x < 0 ? 1 : 0) + (place.y < 0 ? 2 : 0);
    const Index first_ray = quadrant * firsts_.back() + firsts_[piece] + along.first,
                first_depth = (is_within ? 0 : std::ssize(inwards_.nodes())) + across.first;
    for (int i = 0; i < Interpolation::taps; ++i) {
      const CircularFields* value = &values[((first_ray + i) * std::ssize(depths_) + first_depth) * heights];
      for (const double weight : across.weights) {
        for (Index h = 0; h < heights; ++h, ++value)
          for (std::size_t c = 0; c < value->size(); ++c)
            sums[h][c] += along.weights[i] * weight * (*value)[c];
      }
    }
    sums += heights;
  }
  return found;
}

}  // namespace colonnade::posts

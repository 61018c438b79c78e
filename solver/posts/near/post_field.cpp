#include "solver/posts/near/post_field.hpp"

#include <cmath>

#include "solver/posts/near/wall_grid.hpp"

namespace colonnade::posts {
namespace {

/// In wavelengths. A point nearer to a wall lies on it.
constexpr double on_wall = 1e-9;
/// Of the field on a fin's circle, its sharp corners make about this share.
constexpr double corner_share = 0.1;
/// A grid has some thousands of nodes, and serves several images.
constexpr std::size_t least_places_for_grid = 2000;

}  // namespace

std::vector<CircularFields> FieldByParts::values(const Reader& reader, double rotation, int sheet,
                                                 std::span<const Point> places) const {
  if (!body_ || places.size() < least_places_for_grid) return reader.values(parts_, rotation, sheet, places);
  const Wall& wall = *body_->steps.front().wall;
  const WallGrid grid(*body_, reach_, std::max(fastest_wave(wall.inner), fastest_wave(wall.outer)),
                      reader.tolerance);
  std::unique_lock lock(mutex_);
  std::vector<CircularFields>& known = on_grid_[sheet];
  if (known.empty()) known = reader.values(parts_, rotation, sheet, grid.nodes());
  lock.unlock();
  return grid.at(places, known, std::ssize(reader.columns.heights(sheet)));
}

double fastest_wave(const CrossSection& section) {
  double fastest = wavenumber;
  for (const Complex each : section.permittivities)
    fastest = std::max(fastest, wavenumber * std::sqrt(each).real());
  for (const Complex beta : section.modes().kappa)
    if (beta.imag() < walls::travelling * beta.real()) fastest = std::max(fastest, beta.real());
  return fastest;
}

double series_start(const Plan& plan) {
  return std::pow(std::min(plan.tolerance / corner_share, 0.5), -1.0 / (plan.orders + 1));
}

PostField field_by_parts(Reader::PartsAt parts, const Body* body, Expansion leaving, double radii) {
  const double start = radii * leaving.radial.radius;
  return {{{start}, {HUGE_VAL, nullptr, {std::move(leaving)}}},
          std::make_unique<const FieldByParts>(std::move(parts), body, start)};
}

Point Footing::own_place(Point offset) const {
  const Complex turned = Complex(offset.x, offset.y) * (rotation != 0 ? std::polar(1.0, -rotation) : 1);
  const Point place{turned.real(), turned.imag()};
  if (std::abs(outline.distance(place)) > on_wall) return place;
  const double stretch = 1 + 8 * on_wall / std::min(outline.length, outline.width);
  return {stretch * place.x, stretch * place.y};
}

bool Footing::holds(Point point) const {
  const Point offset{point.x - at.x, point.y - at.y};
  const double bound = (outline.length + outline.width) / 2;
  return std::abs(offset.x) < bound && std::abs(offset.y) < bound && outline.distance(own_place(offset)) < 0;
}

std::vector<Reading> read_post(const Reader& reader, const PostField& field, const Footing& footing,
                               std::span<const Index> columns) {
  std::vector<std::vector<Index>> by_ring(field.rings.size());
  for (const Index column : columns) {
    const Point at = reader.columns.place(column);
    const double radius = std::sqrt(std::norm(Complex(at.x - footing.at.x, at.y - footing.at.y)));
    by_ring[ring_at(field.rings, radius + on_wall)].push_back(column);
  }
  std::vector<Reading> readings;
  if (field.parts && !by_ring.front().empty()) {
    const auto values = [&](int sheet, std::span<const Point> offsets) {
      std::vector<Point> places;
      for (const Point offset : offsets) places.push_back(footing.own_place(offset));
      return field.parts->values(reader, footing.rotation, sheet, places);
    };
    readings.push_back(reader.columns.read(by_ring.front(), footing.at, values));
  }
  for (std::size_t ring = 0; ring < by_ring.size(); ++ring) {
    if (by_ring[ring].empty()) continue;
    for (const Expansion& part : field.rings[ring].parts)
      readings.push_back(reader.read(part, footing.at, by_ring[ring]));
  }
  return readings;
}

}  // namespace colonnade::posts

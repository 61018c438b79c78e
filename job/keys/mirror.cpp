#include "job/keys/mirror.hpp"

#include <fmt/format.h>

#include <functional>

#include "core/outline.hpp"
#include "core/permittivity_map.hpp"
#include "job/reading/json_options.hpp"

namespace colonnade {
namespace {

/// In wavelengths. A shape that is less uneven than this is even for every purpose.
constexpr double slack = 1e-5;

/// Visits points on an outline's borders. Where two geometries differ, they differ beside some border.
struct BorderWalk {
  std::function<void(Point)> visit;

  void operator()(const Rectangle& box) const {
    const auto [x, y] = box;
    (*this)(Polygon{{{x.low, y.low}, {x.high, y.low}, {x.high, y.high}, {x.low, y.high}}});
  }
  void operator()(const Polygon& polygon) const {
    Point last = polygon.vertices.back();
    for (const Point next : polygon.vertices) {
      visit(next);
      visit({(last.x + next.x) / 2, (last.y + next.y) / 2});
      last = next;
    }
  }
  void operator()(const Ellipse& ellipse) const {
    constexpr int points = 16;
    for (int i = 0; i < points; ++i) {
      const double angle = 2 * pi * i / points;
      visit({ellipse.center.x + ellipse.radius_x * std::cos(angle),
             ellipse.center.y + ellipse.radius_y * std::sin(angle)});
    }
  }
  void operator()(const GaussianBump& bump) const { (*this)(Ellipse{bump.center, bump.sigma, bump.sigma}); }
  void operator()(const Pixels& pixels) const {
    for (Index i = 0; i <= pixels.count_x; ++i) {
      for (Index j = 0; j < pixels.count_y; ++j)
        visit({pixel_edge(pixels.x, pixels.count_x, i), pixel_edge(pixels.y, 2 * pixels.count_y, 2 * j + 1)});
    }
  }
};

bool alike(const Permittivity& right, const Permittivity& left) {
  const double difference = std::abs(right.xx - left.xx) + std::abs(right.yy - left.yy) +
                            std::abs(right.zz - left.zz) + std::abs(right.xy + left.xy);
  return difference <= slack * std::abs(right.zz);
}

}  // namespace

void require_even(const JsonOptions& job, const Problem& problem) {
  const Case& first = problem.cases.front();
  const double step = slack * first.wavelength;
  const Scene scene{scene_of(problem, first).shapes, {}};
  std::size_t index = 0;
  const PermittivityMap map(medium_of(problem, first), scene, {});
  // A row of pillars is many shapes here, and one in the job.
  const bool numbered = scene.shapes.size() == job.count("shapes");
  const BorderWalk walk{[&](Point border) {
    // The two offsets differ, so that no point falls on a border that runs at 45 degrees.
    for (const Point offset : {Point{1, 0.618}, Point{-1, 0.618}, Point{1, -0.618}, Point{-1, -0.618}}) {
      const Point point{border.x + step * offset.x, border.y + step * offset.y};
      if (alike(map.at(point), map.at({-point.x, point.y}))) continue;
      const std::string shape = numbered ? fmt::format(", beside shapes[{}]", index) : "";
      job.refuse("symmetry", fmt::format("the fixed shapes are not even in x: they differ from their mirror "
                                         "image at [{:g}, {:g}]{}",
                                         border.x, border.y, shape));
    }
  }};
  for (index = 0; index < scene.shapes.size(); ++index) std::visit(walk, scene.shapes[index].outline);
}

}  // namespace colonnade

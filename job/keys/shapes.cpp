// The key `shapes`, and whether they are as even as `symmetry` says.
#include <fmt/format.h>

#include <algorithm>

#include "core/permittivity_map.hpp"
#include "design/geometry.hpp"
#include "job/keys/shape_types.hpp"

namespace colonnade {
namespace {

/// As for the job's list, with each outline counted as a shape.
constexpr std::size_t most_shapes = 1'000'000;
/// The report draws these types from the job's own keys.
constexpr std::array drawn_types{"rectangle", "polygon", "ellipse", "gaussian", "pixels", "pillars"};
/// In wavelengths. A shape that is less uneven than this is even for every purpose.
constexpr double mirror_slack = 1e-5;

/// For the report: a line of x, y, x, y, ... for each outline.
std::string format_outlines(const std::vector<Outline>& outlines) {
  constexpr double ellipse_sides = 96;
  std::string text;
  for (const Outline& outline : outlines) {
    const auto [x, y] = bounds(outline);
    Polygon drawn{{{x.low, y.low}, {x.high, y.low}, {x.high, y.high}, {x.low, y.high}}};
    if (const auto* polygon = std::get_if<Polygon>(&outline)) drawn = *polygon;
    if (const auto* ellipse = std::get_if<Ellipse>(&outline))
      drawn = as_polygon(*ellipse, pi * std::max(x.length(), y.length()) / ellipse_sides);
    for (const Point corner : drawn.vertices) text += fmt::format("{:.11g},{:.11g},", corner.x, corner.y);
    text.back() = '\n';
  }
  return text;
}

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

bool are_mirror_images(const Permittivity& right, const Permittivity& left) {
  const double difference = std::abs(right.xx - left.xx) + std::abs(right.yy - left.yy) +
                            std::abs(right.zz - left.zz) + std::abs(right.xy + left.xy);
  return difference <= mirror_slack * std::abs(right.zz);
}

}  // namespace

void read_shapes(const JsonOptions& job, Materials& materials, InputFiles& files, Extent& extent,
                 Problem& problem) {
  std::vector<FixedShape>& shapes = problem.shapes;
  const Ends ends = problem.geometry->ends();
  std::size_t count = 0;
  job.for_each("shapes", [&](const JsonOptions& shape) {
    const ShapeInputs inputs{job,   ends,    materials,
                             files, count++, most_shapes - std::min(shapes.size(), most_shapes)};
#define COLONNADE_ENTRY(name) {#name, read_##name##_shape},
    const ShapeReader read = problem.geometry->name() == name_of(Geometry::Space)
                                 ? choose_type<ShapeReader>(shape, {COLONNADE_SPACE_SHAPES(COLONNADE_ENTRY)})
                                 : choose_type<ShapeReader>(shape, {COLONNADE_SHAPES(COLONNADE_ENTRY)});
#undef COLONNADE_ENTRY
    Drawing drawing = read(shape, inputs);
    const Material& material = materials.named_by(shape);
    if (drawing.posts) {
      extent.add(*drawing.posts, shape, drawing.x_key);
      problem.posts.push_back({std::move(*drawing.posts), material});
    } else if (std::ranges::count(drawn_types, shape.text("type")) == 0) {
      shape.refuse_unread();
      files.add_derived(shape_copy_name(inputs.number), format_outlines(drawing.outlines));
    }
    for (Outline& outline : drawing.outlines) drawing.beneath.push_back({std::move(outline), material});
    for (FixedShape& part : drawing.beneath) {
      extent.add(bounds(part.outline), shape, drawing.x_key, drawing.y_key);
      shapes.push_back(std::move(part));
    }
  });
}

void require_even(const JsonOptions& job, const Problem& problem) {
  const Case& first = problem.cases.front();
  const double step = mirror_slack * first.wavelength;
  const Scene scene{scene_of(problem, first).shapes, {}};
  std::size_t index = 0;
  const PermittivityMap map(medium_of(problem, first), scene, {});
  // A row of pillars is many shapes here, and one in the job.
  const bool numbered = scene.shapes.size() == job.count("shapes");
  const BorderWalk walk{[&](Point border) {
    // The two offsets differ, so that no point falls on a border that runs at 45 degrees.
    for (const Point offset : {Point{1, 0.618}, Point{-1, 0.618}, Point{1, -0.618}, Point{-1, -0.618}}) {
      const Point point{border.x + step * offset.x, border.y + step * offset.y};
      if (are_mirror_images(map.at(point), map.at({-point.x, point.y}))) continue;
      const std::string shape = numbered ? fmt::format(", beside shapes[{}]", index) : "";
      job.refuse("symmetry", fmt::format("the fixed shapes are not even in x: they differ from their mirror "
                                         "image at [{:g}, {:g}]{}",
                                         border.x, border.y, shape));
    }
  }};
  for (index = 0; index < scene.shapes.size(); ++index) std::visit(walk, scene.shapes[index].outline);
}

}  // namespace colonnade

#include "job/keys/shapes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "job/reading/json_options.hpp"
#include "job/reading/table.hpp"

namespace colonnade {
namespace {

Pixels read_pixels(const JsonOptions& shape, InputFiles& files) {
  // A filter or a change of precision leaves fills this far outside their range.
  constexpr double rounding = 1e-6;
  const InputText file = files.read(shape);
  Table table = parse_table(file.text, file.name);
  for (std::size_t i = 0; i < table.values.size(); ++i) {
    double& fill = table.values[i];
    if (fill < -rounding || fill > 1 + rounding) {
      throw InputError(fmt::format(
          "{}, line {}: value {} of this row is {}, but a fill must be from 0 to 1. The table must hold no "
          "row or column numbers, and decimal commas need semicolons or tabs between the values.",
          file.name, table.lines[i / table.columns], i % table.columns + 1, fill));
    }
    fill = std::clamp(fill, 0.0, 1.0);
  }
  return {shape.range("x"), shape.range("y"), static_cast<Index>(table.rows()),
          static_cast<Index>(table.columns),
          std::make_shared<const std::vector<double>>(std::move(table.values))};
}

Polygon read_polygon(const JsonOptions& shape) {
  Polygon polygon{shape.points("vertices")};
  const Point origin = polygon.vertices.front();
  const auto leaves_line = [&](Point a, Point b) {
    return (a.x - origin.x) * (b.y - origin.y) != (a.y - origin.y) * (b.x - origin.x);
  };
  shape.require(std::adjacent_find(polygon.vertices.begin(), polygon.vertices.end(), leaves_line) !=
                    polygon.vertices.end(),
                "vertices", "must enclose an area");
  return polygon;
}

struct ReadOutline {
  Outline outline;
  const char *x_key, *y_key;  ///< The keys that set its size.
};

ReadOutline read_outline(const JsonOptions& shape, InputFiles& files) {
  const std::string type = shape.text("type");
  if (type == "rectangle") return {Rectangle{shape.range("x"), shape.range("y")}, "x", "y"};
  if (type == "polygon") return {read_polygon(shape), "vertices", "vertices"};
  if (type == "gaussian")
    return {GaussianBump{shape.point("center"), shape.number("sigma")}, "sigma", "sigma"};
  if (type == "pixels") return {read_pixels(shape, files), "x", "y"};
  const Point radii = shape.point("radii");
  return {Ellipse{shape.point("center"), radii.x, radii.y}, "radii", "radii"};
}

}  // namespace

std::vector<FixedShape> read_shapes(const JsonOptions& job, Materials& materials, InputFiles& files,
                                    Extent& extent) {
  std::vector<FixedShape> shapes;
  job.for_each("shapes", [&](const JsonOptions& shape) {
    ReadOutline read = read_outline(shape, files);
    extent.add(bounds(read.outline), shape, read.x_key, read.y_key);
    shapes.push_back({std::move(read.outline), materials.named_by(shape)});
  });
  return shapes;
}

}  // namespace colonnade

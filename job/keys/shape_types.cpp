#include "job/keys/shape_types.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "job/reading/table.hpp"

namespace colonnade {

Drawing read_rectangle_shape(const JsonOptions& shape, const ShapeInputs& /*inputs*/) {
  return {{Rectangle{shape.range("x"), shape.range("y")}}, "x", "y"};
}

Drawing read_ellipse_shape(const JsonOptions& shape, const ShapeInputs& /*inputs*/) {
  const Point radii = shape.point("radii");
  return {{Ellipse{shape.point("center"), radii.x, radii.y}}, "radii", "radii"};
}

Drawing read_gaussian_shape(const JsonOptions& shape, const ShapeInputs& /*inputs*/) {
  return {{GaussianBump{shape.point("center"), shape.number("sigma")}}, "sigma", "sigma"};
}

Drawing read_pixels_shape(const JsonOptions& shape, const ShapeInputs& inputs) {
  // A filter or a change of precision leaves fills this far outside their range.
  constexpr double rounding = 1e-6;
  const InputText file = inputs.files.read(shape);
  Table table = parse_table(file.text, file.name);
  for (std::size_t i = 0; i < table.values.size(); ++i) {
    double& fill = table.values[i];
    if (fill < -rounding || fill > 1 + rounding) {
      table.refuse(
          i / table.columns,
          fmt::format(
              "value {} of this row is {}, but a fill must be from 0 to 1. The table must hold no row or "
              "column numbers, and decimal commas need semicolons or tabs between the values",
              i % table.columns + 1, fill));
    }
    fill = std::clamp(fill, 0.0, 1.0);
  }
  const Pixels pixels{shape.range("x"), shape.range("y"), static_cast<Index>(table.rows()),
                      static_cast<Index>(table.columns),
                      std::make_shared<const std::vector<double>>(std::move(table.values))};
  return {{pixels}, "x", "y"};
}

Drawing read_polygon_shape(const JsonOptions& shape, const ShapeInputs& /*inputs*/) {
  Polygon polygon{shape.points("vertices")};
  const Point origin = polygon.vertices.front();
  const auto leaves_line = [&](Point a, Point b) {
    return (a.x - origin.x) * (b.y - origin.y) != (a.y - origin.y) * (b.x - origin.x);
  };
  shape.require(std::ranges::adjacent_find(polygon.vertices, leaves_line) != polygon.vertices.end(),
                "vertices", "must enclose an area");
  return {{std::move(polygon)}, "vertices", "vertices"};
}

}  // namespace colonnade

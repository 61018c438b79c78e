#include "job/keys/shapes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "job/keys/pillar_file.hpp"
#include "job/reading/json_options.hpp"
#include "job/reading/table.hpp"
#include "job/units.hpp"

namespace colonnade {
namespace {

/// As for the job's list, with each pillar of a row counted as a shape.
constexpr std::size_t most_shapes = 1'000'000;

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

/// The rectangles of a `pillars` shape.
std::vector<Rectangle> read_row(const JsonOptions& shape, InputFiles& files, double micrometres_per_unit,
                                std::size_t most) {
  const InputBytes file = files.read_raw(shape);
  const std::vector<double> edges = read_pillar_file(shape, file, micrometres_per_unit, {}, most).edges;
  const Interval y = shape.range("y");
  std::vector<Rectangle> row;
  for (std::size_t i = 0; i < edges.size(); i += 2) {
    if (edges[i] < edges[i + 1]) row.push_back({{edges[i], edges[i + 1]}, y});
  }
  if (row.empty())
    throw InputError(fmt::format("{}: the row for {} has no pillars.", file.name, shape.place().path));
  return row;
}

/// For the report, which reads no layouts. A resumed run must write the same text on any machine, so it stops
/// short of the last digits.
std::string format_row(const std::vector<Rectangle>& row) {
  std::string text = "left,right\n";
  for (const Rectangle& pillar : row) text += fmt::format("{:.11g},{:.11g}\n", pillar.x.low, pillar.x.high);
  return text;
}

}  // namespace

std::vector<FixedShape> read_shapes(const JsonOptions& job, Materials& materials, InputFiles& files,
                                    Extent& extent) {
  std::vector<FixedShape> shapes;
  std::size_t count = 0;
  job.for_each("shapes", [&](const JsonOptions& shape) {
    const std::size_t index = count++;
    if (shape.text("type") == "pillars") {
      const std::vector<Rectangle> row = read_row(shape, files, read_unit(job).micrometres,
                                                  most_shapes - std::min(shapes.size(), most_shapes));
      extent.add({{row.front().x.low, row.back().x.high}, row.front().y}, shape, "file", "y");
      files.add_derived(fmt::format("shape-{}.csv", index), format_row(row));
      const Material& material = materials.named_by(shape);
      for (const Rectangle& pillar : row) shapes.push_back({pillar, material});
      return;
    }
    ReadOutline read = read_outline(shape, files);
    extent.add(bounds(read.outline), shape, read.x_key, read.y_key);
    shapes.push_back({std::move(read.outline), materials.named_by(shape)});
  });
  return shapes;
}

}  // namespace colonnade

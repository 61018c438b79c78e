#include "job/keys/shapes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "job/keys/shape_types.hpp"

namespace colonnade {
namespace {

/// As for the job's list, with each outline counted as a shape.
constexpr std::size_t most_shapes = 1'000'000;

/// The report draws these from the job's own keys.
bool report_knows(const std::string& type) {
  constexpr std::array known{"rectangle", "polygon", "ellipse", "gaussian", "pixels", "pillars"};
  return std::find(known.begin(), known.end(), type) != known.end();
}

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

}  // namespace

std::vector<FixedShape> read_shapes(const JsonOptions& job, const Ends& ends, Materials& materials,
                                    InputFiles& files, Extent& extent) {
  std::vector<FixedShape> shapes;
  std::size_t count = 0;
  job.for_each("shapes", [&](const JsonOptions& shape) {
    const ShapeInputs inputs{job,   ends,    materials,
                             files, count++, most_shapes - std::min(shapes.size(), most_shapes)};
#define COLONNADE_ENTRY(name) {#name, read_##name##_shape},
    Drawing drawing = choose_type<ShapeReader>(shape, {COLONNADE_SHAPES(COLONNADE_ENTRY)})(shape, inputs);
#undef COLONNADE_ENTRY
    const Material& material = materials.named_by(shape);
    if (!report_knows(shape.text("type"))) {
      shape.refuse_unread();
      files.add_derived(shape_copy_name(inputs.number), format_outlines(drawing.outlines));
    }
    for (Outline& outline : drawing.outlines) drawing.beneath.push_back({std::move(outline), material});
    for (FixedShape& part : drawing.beneath) {
      extent.add(bounds(part.outline), shape, drawing.x_key, drawing.y_key);
      shapes.push_back(std::move(part));
    }
  });
  return shapes;
}

}  // namespace colonnade

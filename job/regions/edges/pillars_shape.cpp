// A fixed row of pillars, from a file.
#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "job/keys/shape_types.hpp"
#include "job/regions/edges/edge_format.hpp"
#include "job/regions/edges/pillar_file.hpp"

namespace colonnade {
namespace {

/// For the report, which reads no layouts. A resumed run must write the same text on any machine, so it stops
/// short of the last digits.
std::string format_row(const std::vector<double>& edges) {
  std::string text = "left,right\n";
  for (std::size_t i = 0; i < edges.size(); i += 2)
    text += fmt::format("{:.11g},{:.11g}\n", edges[i], edges[i + 1]);
  return text;
}

/// One for each pillar that has any of the solid.
std::vector<Outline> outlines_of(const Solid& solid, const std::vector<MovedEdge>& edges, const Ends& ends) {
  std::vector<Outline> outlines;
  for (std::size_t i = 0; i < edges.size(); i += 2) {
    const auto span = [&](double y) {
      Interval x{edges[i].x + (edges[i].origin < 0 ? 0 : solid.left(y)),
                 edges[i + 1].x + (edges[i + 1].origin < 0 ? 0 : solid.right(y))};
      if (ends.axis) x.low = std::max(x.low, 0.0);
      return x;
    };
    if (auto outline = outline_of({span(solid.y.low), span(solid.y.high), solid.y}))
      outlines.push_back(std::move(*outline));
  }
  return outlines;
}

}  // namespace

Drawing read_pillars_shape(const JsonOptions& shape, const ShapeInputs& inputs) {
  const InputBytes file = inputs.files.read_raw(shape);
  const std::vector<double> all =
      read_pillar_file(shape, file, inputs.files.micrometres_per_unit(), {}, inputs.room).edges;
  std::vector<double> edges;
  for (std::size_t i = 0; i < all.size(); i += 2) {
    if (all[i] < all[i + 1]) edges.insert(edges.end(), {all[i], all[i + 1]});
  }
  if (edges.empty())
    throw InputError(fmt::format("{}: the row for {} has no pillars.", file.name, shape.place().path));
  inputs.files.add_derived(shape_copy_name(inputs.number), format_row(edges));

  const Box box{{edges.front(), edges.back()}, shape.range("y")};
  const auto [profile, coat] = read_profile(inputs.job, shape, inputs.materials);
  Drawing drawing{{}, "file", "y"};
  if (profile == Profile{}) {
    for (std::size_t i = 0; i < edges.size(); i += 2)
      drawing.outlines.emplace_back(Rectangle{{edges[i], edges[i + 1]}, box.y});
    return drawing;
  }
  const Ends& ends = inputs.ends;
  const std::vector<MovedEdge> walls = moved_edges(edges, 0, 0, ends);
  if (profile.coat > 0) drawing.beneath.push_back({film_of(box, profile, ends), coat});
  for (const Solid& solid : solids_of(box.y, 0, profile)) {
    for (Outline& outline : outlines_of(solid, walls, ends)) {
      if (solid.is_coat) {
        drawing.beneath.push_back({std::move(outline), coat});
      } else {
        drawing.outlines.push_back(std::move(outline));
      }
    }
  }
  return drawing;
}

}  // namespace colonnade

// Which cells of a GDSII library are on top, where the rectangles of a layer lie, and what stripes they make.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "colonnade/errors.hpp"
#include "core/outline.hpp"
#include "job/reading/text.hpp"
#include "job/regions/edges/layout/gdsii.hpp"

namespace colonnade::gdsii {
namespace {

/// Real layouts have about ten levels. The limit bounds the stack, and ends a cell that holds itself.
constexpr int most_levels = 64;
/// KLayout's notes on its parametric cells. That cell holds each of them, and is no part of the layout.
constexpr std::string_view context_cell = "$$$CONTEXT_INFO$$$";
/// In quarter turns. A right angle survives GDSII's reals far better than this.
constexpr double angle_slack = 1e-9;

/// A point p goes to origin + p.x * x_axis + p.y * y_axis.
struct Frame {
  Point origin{0, 0}, x_axis{1, 0}, y_axis{0, 1};

  Point turned(Point p) const { return {p.x * x_axis.x + p.y * y_axis.x, p.x * x_axis.y + p.y * y_axis.y}; }
  Point placed(Point p) const { return {origin.x + turned(p).x, origin.y + turned(p).y}; }
  double scale() const { return std::abs(x_axis.x) + std::abs(x_axis.y); }
};

/// In database units. Magnified pieces that touch may miss each other by the rounding of doubles.
constexpr double touch = 1e-3;

/// Joins each rectangle to the next where `same` sides are equal and `along` sides meet.
void join(std::vector<Rectangle>& rectangles, Interval Rectangle::*same, Interval Rectangle::*along) {
  const auto order = [&](const Rectangle& r) {
    return std::tuple((r.*same).low, (r.*same).high, (r.*along).low);
  };
  std::ranges::sort(rectangles, {}, order);
  std::size_t kept = 0;
  for (const Rectangle& next : rectangles) {
    Rectangle& last = rectangles[kept];
    if ((next.*same).low == (last.*same).low && (next.*same).high == (last.*same).high &&
        (next.*along).low <= (last.*along).high + touch) {
      (last.*along).high = std::max((last.*along).high, (next.*along).high);
    } else {
      rectangles[++kept] = next;
    }
  }
  rectangles.resize(kept + 1);
}

}  // namespace

class Hierarchy::Flattener {
 public:
  Flattener(const Hierarchy& hierarchy, Layer layer) : hierarchy_(hierarchy), layer_(layer) {}

  std::vector<Rectangle> flatten(const Cell& cell, std::size_t most) {
    const Part& top = part_of(cell);
    if (top.count > static_cast<double>(most)) {
      refuse(cell, fmt::format("{:.3g} shapes, over the limit of {}", top.count, most));
    }
    rectangles_.reserve(static_cast<std::size_t>(top.count));
    place(top, {});
    return std::move(rectangles_);
  }

 private:
  /// What a cell has of the layer. Placing it spends no time on the rest, however often it is placed.
  struct Part {
    const Cell* cell = nullptr;
    std::vector<const Figure*> figures;
    std::vector<std::pair<const Reference*, const Part*>> children;
    double count = 0;
  };

  [[noreturn]] void refuse(const Cell& cell, const std::string& what) const {
    throw InputError(fmt::format("{}: on layer {}/{}, the cell {} has {}.", hierarchy_.name_, layer_.number,
                                 layer_.datatype, in_quotes(cell.name), what));
  }

  const Part& part_of(const Cell& cell) {
    const auto [entry, fresh] = parts_.try_emplace(&cell);
    Part& part = entry->second;
    if (!fresh) return part;
    part.cell = &cell;
    for (const Figure& figure : cell.figures) {
      if (figure.layer == layer_) part.figures.push_back(&figure);
    }
    part.count = static_cast<double>(part.figures.size());
    for (const Reference& reference : cell.references) {
      const Part& child = part_of(hierarchy_.find(reference.cell));
      if (child.count == 0) continue;
      part.children.emplace_back(&reference, &child);
      part.count += child.count * reference.columns * reference.rows;
    }
    return part;
  }

  void place(const Part& part, const Frame& frame) {
    for (const Figure* figure : part.figures) place(*part.cell, *figure, frame);
    for (const auto& [reference, child] : part.children) {
      Frame inner = axes_of(*part.cell, *reference, frame);
      const Point origin = reference->origin, across = reference->column_step, up = reference->row_step;
      for (int row = 0; row < reference->rows; ++row) {
        for (int column = 0; column < reference->columns; ++column) {
          inner.origin = frame.placed(
              {origin.x + column * across.x + row * up.x, origin.y + column * across.y + row * up.y});
          place(*child, inner);
        }
      }
    }
  }

  void place(const Cell& cell, const Figure& figure, const Frame& frame) {
    const Point a = frame.placed({figure.x.low, figure.y.low}),
                b = frame.placed({figure.x.high, figure.y.high});
    if (figure.fault != nullptr) {
      refuse(cell,
             fmt::format("{}, from ({:.10g}, {:.10g}) to ({:.10g}, {:.10g}) in database units. Only a row of "
                         "straight stripes can be read",
                         figure.fault, figure.x.low, figure.y.low, figure.x.high, figure.y.high));
    }
    if (figure.fixed_width && frame.scale() != 1)
      refuse(cell, "a magnified path of absolute width. Flatten it");
    if (!std::isfinite(a.x + a.y + b.x + b.y)) refuse(cell, "a shape that is magnified beyond any size");
    rectangles_.push_back(
        {{std::min(a.x, b.x), std::max(a.x, b.x)}, {std::min(a.y, b.y), std::max(a.y, b.y)}});
  }

  Frame axes_of(const Cell& cell, const Reference& reference, const Frame& outer) const {
    const double quarters = std::fmod(reference.degrees, 360) / 90;
    if (std::abs(quarters - std::round(quarters)) > angle_slack) {
      refuse(cell, fmt::format("the cell {} turned by {:g} degrees, but stripes must run along y",
                               in_quotes(reference.cell), reference.degrees));
    }
    if (reference.absolute && (outer.x_axis.x != 1 || outer.y_axis.y != 1))
      refuse(cell, "a reference of absolute angle or magnification, and is itself transformed. Flatten it");
    Point x_axis{reference.magnification, 0};
    for (long turns = std::lround(quarters) & 3; turns > 0; --turns) x_axis = {-x_axis.y, x_axis.x};
    const Point y_axis = reference.mirrored ? Point{x_axis.y, -x_axis.x} : Point{-x_axis.y, x_axis.x};
    return {{}, outer.turned(x_axis), outer.turned(y_axis)};
  }

  const Hierarchy& hierarchy_;
  Layer layer_;
  std::map<const Cell*, Part> parts_;
  std::vector<Rectangle> rectangles_;
};

Hierarchy::Hierarchy(const Library& library, std::string name) : name_(std::move(name)) {
  for (const Cell& cell : library.cells) {
    if (cell.name != context_cell && !nodes_.emplace(cell.name, Node{&cell}).second)
      throw InputError(fmt::format("{}: two cells are named {}.", name_, in_quotes(cell.name)));
  }
  for (auto& entry : nodes_) measure(entry.second, 1);
}

void Hierarchy::measure(Node& node, int depth) {
  if (depth + std::max(node.height, 1) - 1 > most_levels) {
    throw InputError(
        fmt::format("{}: the cell {} holds itself, or its nesting is over the limit of {} levels.", name_,
                    in_quotes(node.cell->name), most_levels));
  }
  if (node.height > 0) return;
  int height = 1;
  node.empty = node.cell->figures.empty();
  for (const Reference& reference : node.cell->references) {
    // A missing cell is refused only where it is needed.
    const auto child = nodes_.find(reference.cell);
    if (child != nodes_.end()) {
      measure(child->second, depth + 1);
      child->second.held = true;
      height = std::max(height, child->second.height + 1);
    }
    node.empty &= child != nodes_.end() && child->second.empty;
  }
  node.height = height;
}

const Cell& Hierarchy::find(std::string_view cell) const {
  const auto node = nodes_.find(cell);
  if (node == nodes_.end()) {
    throw InputError(
        fmt::format("{}: it refers to the cell {}, but does not hold it. Save it with all its cells.", name_,
                    in_quotes(cell)));
  }
  return *node->second.cell;
}

std::vector<std::string> Hierarchy::cells() const {
  std::vector<std::string> names;
  for (const auto& entry : nodes_) names.emplace_back(entry.first);
  return names;
}

std::vector<std::string> Hierarchy::top_cells() const {
  std::vector<std::string> names;
  for (const auto& [name, node] : nodes_) {
    if (!node.held && !node.empty) names.emplace_back(name);
  }
  return names;
}

std::set<Layer> Hierarchy::layers(std::string_view cell) const {
  std::set<Layer> found;
  std::vector<const Cell*> waiting{&find(cell)};
  std::set<const Cell*> seen;
  while (!waiting.empty()) {
    const Cell& next = *waiting.back();
    waiting.pop_back();
    for (const Figure& figure : next.figures) found.insert(figure.layer);
    for (const Reference& reference : next.references) {
      if (const Cell* child = &find(reference.cell); seen.insert(child).second) waiting.push_back(child);
    }
  }
  return found;
}

std::vector<Rectangle> Hierarchy::flatten(std::string_view cell, Layer layer, std::size_t most) const {
  return Flattener(*this, layer).flatten(find(cell), most);
}

std::vector<double> stripe_edges(std::vector<Rectangle> rectangles, double micrometres,
                                 const std::string& name) {
  if (rectangles.empty()) return {};
  join(rectangles, &Rectangle::y, &Rectangle::x);
  join(rectangles, &Rectangle::x, &Rectangle::y);
  Interval span = rectangles.front().y;
  for (const Rectangle& piece : rectangles) span = hull(span, piece.y);
  const auto is_whole = [&](const Rectangle& piece) { return piece.y.length() >= span.length() - touch; };

  std::vector<double> edges;
  for (const Rectangle& piece : rectangles) {
    if (!is_whole(piece)) continue;
    if (!edges.empty() && piece.x.low <= edges.back() + touch) {
      edges.back() = std::max(edges.back(), piece.x.high);
    } else {
      edges.insert(edges.end(), {piece.x.low, piece.x.high});
    }
  }
  for (const Rectangle& piece : rectangles) {
    const auto right = std::upper_bound(edges.begin(), edges.end(), piece.x.low + touch);
    if (is_whole(piece) || ((right - edges.begin()) % 2 == 1 && piece.x.high <= *right + touch)) continue;
    throw InputError(fmt::format(
        "{} is not a row of stripes along y: the shape from x = {:.10g} to {:.10g} um spans y from {:.10g} "
        "to {:.10g} um, but the layer spans {:.10g} to {:.10g} um. Put marks on another layer, and turn "
        "stripes that run along x.",
        name, micrometres * piece.x.low, micrometres * piece.x.high, micrometres * piece.y.low,
        micrometres * piece.y.high, micrometres * span.low, micrometres * span.high));
  }
  return edges;
}

}  // namespace colonnade::gdsii

#include "core/canvas.hpp"

#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "core/reach.hpp"

namespace colonnade::scanline {
namespace {

bool left_of(const Wall& a, const Wall& b) {
  return a.x < b.x;
}

}  // namespace

Permittivity mix(const Permittivity& a, const Permittivity& b, double share) {
  const auto part = [&](Complex from, Complex to) { return from + share * (to - from); };
  return share == 1 ? b
                    : Permittivity{part(a.xx, b.xx), part(a.yy, b.yy), part(a.zz, b.zz), part(a.xy, b.xy)};
}

Canvas::Canvas(Medium medium, const Scene& scene, std::optional<double> ellipse_side, double narrowest_part)
    : medium_(std::move(medium)), rows_(scene.rows) {
  int order = 0;
  for (const Shape& shape : scene.shapes) {
    const auto add = [&](const Outline& outline) {
      const Box box = bounds(outline);
      if (box.x.length() > 0 && box.y.length() > 0)
        pieces_.push_back({{outline, shape.permittivity}, box, order++});
    };
    const auto* ellipse = std::get_if<Ellipse>(&shape.outline);
    if (const auto* polygon = std::get_if<Polygon>(&shape.outline)) {
      for (const Polygon& part : split(*polygon, narrowest_part)) add(part);
    } else if (ellipse && ellipse_side) {
      for (const Polygon& part : split(as_polygon(*ellipse, *ellipse_side), narrowest_part)) add(part);
    } else {
      add(shape.outline);
    }
  }
  std::sort(pieces_.begin(), pieces_.end(),
            [](const Piece& a, const Piece& b) { return a.box.x.low < b.box.x.low; });
  furthest_.resize(pieces_.size());
  index(0, pieces_.size());
}

double Canvas::index(std::size_t begin, std::size_t end) {
  if (begin == end) return -HUGE_VAL;
  const std::size_t root = (begin + end) / 2;
  return furthest_[root] = std::max({pieces_[root].box.x.high, index(begin, root), index(root + 1, end)});
}

void Canvas::collect(std::size_t begin, std::size_t end, Interval x, std::vector<const Piece*>& found) const {
  const std::size_t root = (begin + end) / 2;
  if (begin == end || furthest_[root] < x.low || pieces_[begin].box.x.low > x.high) return;
  if (overlap(pieces_[root].box.x, x)) found.push_back(&pieces_[root]);
  collect(begin, root, x, found);
  collect(root + 1, end, x, found);
}

std::vector<const Piece*> Canvas::near(Interval x) const {
  std::vector<const Piece*> found;
  collect(0, pieces_.size(), x, found);
  std::sort(found.begin(), found.end(), [](const Piece* a, const Piece* b) { return a->order < b->order; });
  return found;
}

void Canvas::check(const Edges& edges) const {
  if (edges.size() != rows_.size()) {
    throw InputError(
        fmt::format("there are {} lists of edges for {} rows of pillars", edges.size(), rows_.size()));
  }
  for (std::size_t row = 0; row < edges.size(); ++row) {
    const std::vector<double>& list = edges[row];
    // An etching bias that closes a gap exactly may leave its edges crossed by a rounding error.
    const double slack = 1e-12 * std::max(std::abs(rows_[row].x.low), std::abs(rows_[row].x.high));
    for (std::size_t i = 0; i < list.size(); ++i) {
      if (list.size() % 2 == 0 && std::isfinite(list[i]) && (i == 0 || list[i] >= list[i - 1] - slack))
        continue;
      throw InputError(fmt::format(
          "edge {} of {} in row {} is {}: a row needs an even number of finite edges that never fall", i,
          list.size(), row, list[i]));
    }
  }
}

double Blend::weight(const Piece* bump, Point point) const {
  double clear = 1;
  for (std::size_t i = bumps.size() - 1; i > 0; --i) {
    const double own = fill_at(std::get<GaussianBump>(bumps[i]->shape.outline), point);
    if (bumps[i] == bump) return clear * own;
    clear *= 1 - own;
  }
  return clear;
}

double lean(const PillarRow& row, double y) {
  return (y - row.y.low) * std::tan(row.slant);
}

std::pair<std::size_t, std::size_t> edges_near(const std::vector<double>& edges, Interval x) {
  const std::size_t begin = std::lower_bound(edges.begin(), edges.end(), x.low) - edges.begin();
  const std::size_t end = std::upper_bound(edges.begin(), edges.end(), x.high) - edges.begin();
  return {begin - begin % 2, end + end % 2};
}

Scanline::Scanline(const Canvas& canvas, std::span<const Piece* const> pieces, const Piece* bump,
                   const Edges& edges, Interval x, double y)
    : x_(x),
      y_(y),
      polarization_(canvas.medium().polarization),
      background_(Permittivity::isotropic(canvas.medium().permittivity[canvas.medium().layer_at(y)])) {
  const auto spans = [&](Interval heights) { return heights.low <= y && y < heights.high; };
  for (const Piece* piece : pieces) {
    const Outline& outline = piece->shape.outline;
    if (std::holds_alternative<GaussianBump>(outline) ? piece != bump : !spans(piece->box.y)) continue;
    Stroke stroke{&piece->shape.permittivity, walls_.size()};
    std::visit([&](const auto& shape) { cross(shape, stroke); }, outline);
    stroke.end = walls_.size();
    strokes_.push_back(stroke);
  }
  for (int index = 0; index < std::ssize(canvas.rows()); ++index) {
    const PillarRow& row = canvas.rows()[index];
    if (!spans(row.y)) continue;
    const double shift = lean(row, y), slope = std::tan(row.slant);
    const auto [begin, end] = edges_near(edges[index], {x.low - shift, x.high - shift});
    strokes_.push_back({&row.permittivity, walls_.size(), walls_.size() + end - begin, index});
    for (std::size_t i = begin; i < end; ++i) walls_.push_back({edges[index][i] + shift, slope});
  }
}

void Scanline::cross(const Polygon& polygon, Stroke& stroke) {
  Point from = polygon.vertices.back();
  for (const Point& to : polygon.vertices) {
    if ((from.y <= y_) != (to.y <= y_)) {
      // From the lower end, so that two shapes that share a side agree on it to the last bit.
      const Point low = from.y < to.y ? from : to;
      const double slope = (to.x - from.x) / (to.y - from.y);
      walls_.push_back({low.x + (y_ - low.y) * slope, slope});
    }
    from = to;
  }
  std::sort(walls_.begin() + static_cast<Index>(stroke.begin), walls_.end(), left_of);
}

void Scanline::cross(const Ellipse& ellipse, Stroke&) {
  const double v = (y_ - ellipse.center.y) / ellipse.radius_y;
  if (v * v >= 1) return;
  const double u = std::sqrt(1 - v * v), slope = ellipse.radius_x * v / (ellipse.radius_y * u);
  walls_.insert(walls_.end(), {{ellipse.center.x - ellipse.radius_x * u, slope},
                               {ellipse.center.x + ellipse.radius_x * u, -slope}});
}

void Scanline::cross(const Pixels& pixels, Stroke& stroke) {
  const Index first = pixel_at(pixels.x, pixels.count_x, x_.low);
  const Index last = pixel_at(pixels.x, pixels.count_x, x_.high);
  for (Index i = first; i <= last + 1; ++i) walls_.push_back({pixel_edge(pixels.x, pixels.count_x, i), 0});
  stroke.pixels = &pixels;
  stroke.fills = pixels.fills->data() + first * pixels.count_y + pixel_at(pixels.y, pixels.count_y, y_);
}

Permittivity Scanline::at(double x, int row, bool pillar) const {
  Permittivity top = background_;
  for (const Stroke& stroke : strokes_) {
    const Wall *begin = walls_.data() + stroke.begin, *end = walls_.data() + stroke.end;
    const Index passed = std::upper_bound(begin, end, Wall{x, 0}, left_of) - begin;
    if (stroke.pixels) {
      if (passed == 0 || passed == end - begin) continue;
      top = mix(top, *stroke.permittivity, stroke.fills[(passed - 1) * stroke.pixels->count_y]);
    } else if (row >= 0 && stroke.row == row ? pillar : passed % 2 == 1) {
      top = *stroke.permittivity;
    }
  }
  return top;
}

std::vector<Run> Scanline::runs() const {
  std::vector<Wall> cuts{{x_.low, 0}};
  std::copy_if(walls_.begin(), walls_.end(), std::back_inserter(cuts),
               [&](const Wall& wall) { return wall.x > x_.low && wall.x < x_.high; });
  std::sort(cuts.begin(), cuts.end(), left_of);
  cuts.push_back({x_.high, 0});
  // Walls that are meant to meet may miss by a rounding error. The sliver between them is no material.
  const double sliver = 1e-15 * std::max(std::abs(x_.low), std::abs(x_.high));
  std::vector<Run> runs;
  runs.reserve(cuts.size());
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
    if (cuts[i + 1].x - cuts[i].x <= sliver) continue;
    const Permittivity here = at((cuts[i].x + cuts[i + 1].x) / 2);
    if (runs.empty() || differ(here, runs.back().permittivity, polarization_))
      runs.push_back({cuts[i], here});
  }
  runs.push_back({cuts.back(), background_});
  return runs;
}

}  // namespace colonnade::scanline

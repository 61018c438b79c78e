#include "solver/grid/smoothing/tile.hpp"

#include <utility>

#include "solver/grid/smoothing/filter.hpp"

namespace colonnade::smoothing {
namespace {

/// Gathers the heights at which the geometry over `x` changes.
struct Survey {
  Interval x;
  double spacing, tolerance;
  std::vector<double> faces{};      ///< Horizontal faces.
  std::vector<double> knots{};      ///< Where a slanted wall has a corner or enters another column.
  std::vector<Interval> leaning{};  ///< The heights of slanted walls.
  std::vector<Interval> painted{};  ///< The heights of anything at all.

  void side(Point from, Point to) {
    if (from.x > to.x) std::swap(from, to);
    if (from.x == to.x || !overlap({from.x, to.x}, x)) return;
    if (std::abs(to.y - from.y) <= tolerance) return faces.push_back(from.y);
    const auto height = [&](double at) { return std::lerp(from.y, to.y, (at - from.x) / (to.x - from.x)); };
    const double left = std::max(from.x, x.low), right = std::min(to.x, x.high);
    const auto [low, high] = std::minmax({height(left), height(right)});
    leaning.push_back({low, high});
    const int steps = right - left > high - low ? static_cast<int>(std::ceil((right - left) / spacing)) : 1;
    for (int step = 0; step <= steps; ++step) knots.push_back(std::lerp(low, high, double(step) / steps));
  }

  void add(Interval y) {
    painted.push_back(y);
    faces.insert(faces.end(), {y.low, y.high});
  }

  void add(const Piece& piece) {
    if (const auto* polygon = std::get_if<Polygon>(&piece.shape.outline)) {
      painted.push_back(piece.box.y);
      Point from = polygon->vertices.back();
      for (const Point& to : polygon->vertices) side(std::exchange(from, to), to);
    } else if (const auto* pixels = std::get_if<Pixels>(&piece.shape.outline)) {
      add(piece.box.y);
      add_faces(*pixels);
    } else if (std::holds_alternative<GaussianBump>(piece.shape.outline)) {
      // Opaque in its blend as far as the filters of its outermost rows reach.
      add(Interval{piece.box.y.low - Filter::reach * spacing, piece.box.y.high + Filter::reach * spacing});
    } else {
      add(piece.box.y);
    }
  }

  void add_faces(const Pixels& pixels) {
    const Index first = pixel_at(pixels.x, pixels.count_x, x.low),
                last = pixel_at(pixels.x, pixels.count_x, x.high);
    for (Index j = 1; j < pixels.count_y; ++j) {
      for (Index i = first; i <= last; ++i) {
        const double* fill = pixels.fills->data() + i * pixels.count_y + j;
        if (fill[0] == fill[-1]) continue;
        faces.push_back(pixel_edge(pixels.y, pixels.count_y, j));
        break;
      }
    }
  }

  void add(const PillarRow& row) {
    if (!overlap(bounds(row).x, x)) return;
    add(row.y);
    if (row.slant == 0) return;
    leaning.push_back(row.y);
    constexpr double most_steps_per_cell = 16;  // Walls 86 degrees from upright still move a cell a step.
    const double slope = std::min(std::abs(std::tan(row.slant)), most_steps_per_cell);
    const int steps = slope > 1 ? static_cast<int>(std::ceil(slope * row.y.length() / spacing)) : 0;
    for (int step = 1; step < steps; ++step)
      knots.push_back(std::lerp(row.y.low, row.y.high, double(step) / steps));
  }
};

void sort_and_merge(std::vector<double>& heights, double tolerance) {
  std::sort(heights.begin(), heights.end());
  heights.erase(
      std::unique(heights.begin(), heights.end(), [&](double a, double b) { return b - a <= tolerance; }),
      heights.end());
}

/// An outline may have any number of vertices in a cell. Of so many corners, an even sample serves as well.
void thin_out(std::vector<double>& knots, double cells) {
  const double most = 8 * block_columns + 16 * cells;
  const auto stride = static_cast<std::size_t>(std::ceil(static_cast<double>(knots.size()) / most));
  if (stride <= 1) return;
  std::sort(knots.begin(), knots.end());
  std::size_t kept = 0;
  for (std::size_t i = 0; i < knots.size(); i += stride) knots[kept++] = knots[i];
  knots.resize(kept);
}

bool any_inside(const std::vector<Interval>& intervals, Interval y, double tolerance) {
  return std::any_of(intervals.begin(), intervals.end(), [&](Interval other) {
    return other.low < y.high - tolerance && other.high > y.low + tolerance;
  });
}

}  // namespace

Tile::Tile(const Canvas& canvas, std::span<const Rows> rows, double spacing, Index block)
    : spacing(spacing),
      origin(static_cast<double>(block * block_columns) + 0.5),
      x{(origin - Filter::reach - 1) * spacing, (origin + block_columns + Filter::reach) * spacing},
      pieces(canvas.near(x)) {
  const Medium& medium = canvas.medium();
  const double tolerance = same_height * medium.wavelength;
  Survey survey{x, spacing, tolerance};
  for (const Piece* piece : pieces) survey.add(*piece);
  for (const PillarRow& row : canvas.rows()) survey.add(row);
  if (survey.painted.empty()) return;
  // Strips also end where the paint does, and where the rows do, so that each lies in one band of rows.
  for (const Interval y : union_of(survey.painted)) survey.faces.insert(survey.faces.end(), {y.low, y.high});
  rows.back().add_ends(survey.faces);
  survey.faces.insert(survey.faces.end(), medium.faces.begin(), medium.faces.end());
  sort_and_merge(survey.faces, tolerance);

  for (std::size_t face = 1; face < survey.faces.size(); ++face) {
    const Interval y{survey.faces[face - 1], survey.faces[face]};
    const int layer = medium.layer_at(y.middle());
    if (!any_inside(survey.painted, y, tolerance) || !rows.back().holds(layer, y.middle())) continue;
    Strip strip{y, layer, !any_inside(survey.leaning, y, tolerance), samples.size()};
    if (strip.upright) {
      samples.push_back({y.middle(), y.length()});
    } else {
      std::vector<double> knots;
      std::copy_if(survey.knots.begin(), survey.knots.end(), std::back_inserter(knots),
                   [&](double knot) { return knot > y.low && knot < y.high; });
      thin_out(knots, y.length() / spacing);
      knots.insert(knots.end(), {y.low, y.high});
      for (const Rows& component : rows) component.add_knots(layer, y, knots);
      sort_and_merge(knots, tolerance);
      for (std::size_t i = 1; i < knots.size(); ++i) {
        const Interval step{knots[i - 1], knots[i]};
        const double half = step.length() / 2, offset = half * std::numbers::inv_sqrt3;
        samples.insert(samples.end(), {{step.middle() - offset, half}, {step.middle() + offset, half}});
      }
    }
    strip.end = samples.size();
    strips.push_back(strip);
  }
}

}  // namespace colonnade::smoothing

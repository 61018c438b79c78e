#include "job/regions/edges/layout/stripes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "colonnade/errors.hpp"
#include "core/outline.hpp"

namespace colonnade {
namespace {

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

}  // namespace colonnade

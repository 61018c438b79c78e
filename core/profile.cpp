#include "core/profile.hpp"

#include <cmath>

namespace colonnade {
namespace {

/// Whether only the rounding of their places keeps two edges apart, if anything.
bool meet(double first, double second) {
  return second - first <= 1e-14 * (std::abs(first) + std::abs(second));
}

/// Only pillars or only gaps shrink at a time, so each closed one goes without disturbing its neighbours.
std::vector<MovedEdge> without_closed(const std::vector<MovedEdge>& edges, const Ends& ends) {
  std::vector<MovedEdge> open;
  open.reserve(edges.size());
  for (const MovedEdge edge : edges) {
    if (!open.empty() && meet(open.back().x, edge.x)) {
      open.pop_back();
    } else {
      open.push_back(edge);
    }
  }
  if (open.empty()) return open;
  if (ends.axis && open.front().x <= 0) open.front() = {};
  if (!ends.period || !meet(open.back().x, open.front().x + *ends.period)) return open;
  if (open.size() == 2) return {{open[0].x}, {open[0].x + *ends.period}};
  open.back() = {open[1].x + *ends.period, open[1].origin};
  open.erase(open.begin(), open.begin() + 2);
  return open;
}

}  // namespace

std::vector<Solid> solids_of(Interval y, double slant, const Profile& profile) {
  const double lean = std::tan(slant), taper = std::tan(profile.taper), coat = profile.coat;
  const auto grown = [&](Interval heights, double by, bool is_coat) {
    return Solid{heights,
                 {-by * std::hypot(1.0, lean + taper), lean + taper, y.low},
                 {by * std::hypot(1.0, lean - taper), lean - taper, y.low},
                 is_coat};
  };
  if (coat == 0) return {grown(y, 0, false)};
  const Interval raised{y.low + coat, y.high + coat};
  if (profile.etched) return {grown(y, 0, true), grown(raised, -coat, false)};
  return {grown(raised, coat, true), grown(y, 0, false)};
}

Rectangle film_of(Box row, const Profile& profile, const Ends& ends) {
  const double floor = profile.etched ? row.y.high : row.y.low;
  Interval x{row.x.low - profile.coat, row.x.high + profile.coat};
  if (ends.period) x = {row.x.low, row.x.low + *ends.period};
  if (ends.axis) x.low = std::max(x.low, 0.0);
  return {x, {floor, floor + profile.coat}};
}

std::vector<MovedEdge> moved_edges(const std::vector<double>& edges, double left, double right,
                                   const Ends& ends) {
  std::vector<MovedEdge> all;
  all.reserve(edges.size());
  for (const double edge : edges) all.push_back({edge, std::ssize(all)});
  all = without_closed(all, ends);
  for (MovedEdge& edge : all) {
    if (edge.origin >= 0) edge.x += edge.origin % 2 == 0 ? left : right;
  }
  return without_closed(all, ends);
}

Interval span_at(const Trapezoid& trapezoid, double y) {
  const double share = (y - trapezoid.y.low) / trapezoid.y.length();
  return {std::lerp(trapezoid.foot.low, trapezoid.top.low, share),
          std::lerp(trapezoid.foot.high, trapezoid.top.high, share)};
}

std::optional<Outline> outline_of(const Trapezoid& trapezoid) {
  const auto& [foot, top, y] = trapezoid;
  if (foot.length() <= 0 && top.length() <= 0) return {};
  if (foot.low == top.low && foot.high == top.high) return Rectangle{foot, y};
  Polygon polygon{{}, trapezoid};
  if (foot.length() > 0) polygon.vertices = {{foot.low, y.low}, {foot.high, y.low}};
  if (top.length() > 0)
    polygon.vertices.insert(polygon.vertices.end(), {{top.high, y.high}, {top.low, y.high}});
  if (polygon.vertices.size() == 2) {
    const double tip = std::lerp(y.low, y.high, foot.length() / (foot.length() - top.length()));
    polygon.vertices.push_back({span_at(trapezoid, tip).middle(), tip});
  }
  return polygon;
}

}  // namespace colonnade

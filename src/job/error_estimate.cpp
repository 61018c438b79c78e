#include "job/error_estimate.hpp"

#include <algorithm>

#include "design/verification.hpp"
#include "monitors/total_field.hpp"
#include "scheme/solved_cell.hpp"

namespace colonnade {
namespace {

/// Enough for a relative norm.
constexpr std::size_t points_per_group = 64;
/// A component that is weaker than this share of the whole field is judged against that share.
constexpr double weak_component = 0.2;

/// In wavelengths.
constexpr double evanescent_height = 3;

/// Points above and below the device, by turns.
std::vector<Point> points_round(const SolvedCase& solved) {
  const Box whole = device_box(solved.scene);
  std::vector<Point> points;
  // A solver that gives the inner field itself has to sample its faces for evanescent waves, at more cost
  // than its solve. So its points lie past those.
  const bool past = solved.footprint().inside.has_value();
  const Interval levels = past ? solved.footprint().box.y : whole.y;
  const double distance = (past ? evanescent_height : 1) * solved.medium.wavelength;
  for (std::size_t i = 0; i < points_per_group; ++i) {
    const double place = (static_cast<double>(i) + 0.5) / points_per_group;
    points.push_back({whole.x.low + place * whole.x.length(),
                      i % 2 == 0 ? levels.high + distance : levels.low - distance});
  }
  return points;
}

/// The orders' amplitudes, and then their efficiencies. Each side is a component, since a reflection matters
/// even where it is the smaller part.
std::vector<std::vector<Fields>> order_groups(const SolvedCell& cell) {
  std::vector<std::vector<Fields>> groups(2);
  for (const Order& order : cell.orders()) {
    const auto side = order.side == Side::Above ? &Fields::x : &Fields::y;
    groups[0].emplace_back().*side = order.amplitude;
    groups[1].emplace_back().*side = order.efficiency;
  }
  // An absorber's faint remainder is judged against the light that came in.
  groups[0].push_back({weak_component, 0, 0});
  groups[1].push_back({weak_component, 0, 0});
  return groups;
}

std::vector<Point> thinned(const std::vector<Point>& points) {
  const std::size_t count = std::min(points.size(), points_per_group);
  std::vector<Point> kept;
  for (std::size_t i = 0; i < count; ++i) kept.push_back(points[i * points.size() / count]);
  return kept;
}

double relative_difference(const std::vector<Fields>& coarse, const std::vector<Fields>& fine) {
  double whole = 0, largest = 0;
  for (const Fields& value : fine) whole += std::norm(value.z) + std::norm(value.x) + std::norm(value.y);
  if (!(whole > 0) || !std::isfinite(whole)) return 0;
  for (const auto component : {&Fields::z, &Fields::x, &Fields::y}) {
    double difference = 0, size = 0;
    for (std::size_t i = 0; i < fine.size(); ++i) {
      difference += std::norm(fine[i].*component - coarse[i].*component);
      size += std::norm(fine[i].*component);
    }
    largest = std::max(largest, difference / std::max(size, weak_component * weak_component * whole));
  }
  return std::sqrt(largest);
}

}  // namespace

CaseSample sample_fields(const SolvedCase& solved, const std::vector<Monitor>& monitors,
                         const std::function<void()>& poll) {
  if (const SolvedCell* cell = as_cell(solved)) {
    CaseSample sample{order_groups(*cell), {}};
    for (const Monitor& monitor : monitors) {
      if (const auto* points = std::get_if<PointsMonitor>(&monitor.shape))
        sample.groups.push_back(cell->measured_at(thinned(points->at)));
    }
    return sample;
  }
  if (!solved.scatters()) return {};
  TotalField field(solved, poll);
  CaseSample sample{{field.at(points_round(solved))}, {}};
  for (const Monitor& monitor : monitors) {
    if (const auto* points = std::get_if<PointsMonitor>(&monitor.shape))
      sample.groups.push_back(field.at(thinned(points->at)));
  }
  return sample;
}

double largest_difference(const CaseSample& coarse, const CaseSample& fine) {
  double difference = 0;
  for (std::size_t i = 0; i < std::min(coarse.groups.size(), fine.groups.size()); ++i)
    difference = std::max(difference, relative_difference(coarse.groups[i], fine.groups[i]));
  if (coarse.objective && fine.objective)
    difference = std::max(difference, relative_change(*coarse.objective, *fine.objective));
  return difference;
}

}  // namespace colonnade

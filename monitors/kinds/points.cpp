#include "monitors/kind.hpp"
#include "monitors/kinds.hpp"

namespace colonnade {
namespace {

/// They go into result.json.
constexpr Index most_points = 100'000;

std::vector<Fields> fields_at(TotalField& field, const std::vector<Point>& points) {
  const std::vector<bool> is_measured = field.solved().better_measured(points);
  std::vector<Point> direct, others;
  for (std::size_t i = 0; i < points.size(); ++i) (is_measured[i] ? direct : others).push_back(points[i]);
  const std::vector<Fields> measured = field.solved().measured_at(direct), propagated = field.at(others);
  std::vector<Fields> out;
  auto next_measured = measured.begin(), next_propagated = propagated.begin();
  for (const bool each : is_measured) out.push_back(each ? *next_measured++ : *next_propagated++);
  return out;
}

}  // namespace

PointsMonitor PointsMonitor::read(const Options& options) {
  return {options.points("at")};
}

void PointsMonitor::check(const Checker& checker) const {
  if (at.empty()) checker.refuse("at", "the list is empty: it needs at least one point");
  checker.count("at", std::ssize(at), most_points);
  for (Point point : at) checker.place("at", {point.x, point.y});
  for (const double each : z) checker.place("at", {each});
}

void PointsMonitor::measure(const Bench& bench, MonitorResult& result) const {
  result.sample = fields_at(bench.field, at);
  for (const Fields& value : result.sample)
    for (std::size_t c = 0; c < field_members.size(); ++c)
      result.fields[c].push_back(value.*field_members[c]);
}

template MonitorShape read_kind<PointsMonitor>(const Options&);

}  // namespace colonnade

#include "monitors/observer.hpp"

#include <algorithm>

namespace colonnade {

Progression evenly_spaced(Interval range, Index count) {
  if (count == 1) return {range.middle(), 0, 1};
  return {range.low, range.length() / static_cast<double>(count - 1), count};
}

Segment evenly_spaced(SpacePoint from, SpacePoint to, Index count) {
  const Progression x = evenly_spaced(Interval{from.x, to.x}, count),
                    y = evenly_spaced(Interval{from.y, to.y}, count),
                    z = evenly_spaced(Interval{from.z, to.z}, count);
  return {{x.first.real(), y.first.real(), z.first.real()}, {x.step, y.step, z.step}, count};
}

std::vector<double> real_values(const Progression& values) {
  std::vector<double> reals(values.count);
  for (Index i = 0; i < values.count; ++i) reals[i] = values[i].real();
  return reals;
}

double Conventions::intensity(const FieldSamples& fields, Index point) const {
  if (!in_space()) return std::norm(fields[0][point]);
  double sum = 0;
  for (std::size_t c = 0; c < components.size(); ++c)
    if (components[c] <= Component::Ez) sum += std::norm(fields[c][point]);
  return sum / static_cast<double>(parts());
}

FieldSamples Observer::rows(const Progression& x, std::span<const double> heights) {
  std::vector<SpacePoint> points;
  for (const double y : heights)
    for (Index i = 0; i < x.count; ++i) points.push_back({x[i].real(), y, 0});
  return at(points);
}

FieldSamples Observer::along(const Segment& segment) {
  const auto& [first, step, count] = segment;
  if (step.y == 0 && step.z == 0 && first.z == 0) return rows({first.x, step.x, count}, {&first.y, 1});
  std::vector<SpacePoint> points;
  for (Index i = 0; i < count; ++i) points.push_back(segment[i]);
  return at(points);
}

std::unique_ptr<Observer> observe(const SolvedCase& solved, std::function<void()> poll) {
  if (!poll) poll = [] {};
  return std::visit([&](const auto* kind) { return make_observer(*kind, poll); }, solved.kind());
}

std::vector<SpacePoint> points_around(const SolvedCase& solved, Interval levels, double wavelengths) {
  constexpr int count = 64;
  const Interval x = bounds(solved.scene).x;
  const double distance = wavelengths * solved.medium.wavelength;
  std::vector<SpacePoint> points;
  for (int i = 0; i < count; ++i)
    points.push_back({x.low + (i + 0.5) / count * x.length(),
                      i % 2 == 0 ? levels.high + distance : levels.low - distance});
  return points;
}

std::vector<double> layer_cuts(const Medium& medium, Point from, Point to) {
  std::vector<double> cuts{0, 1};
  for (const double face : medium.faces)
    if ((face - from.y) * (face - to.y) < 0) cuts.push_back((face - from.y) / (to.y - from.y));
  std::ranges::sort(cuts);
  return cuts;
}

}  // namespace colonnade

#include "solver/interface/solved_round.hpp"

namespace colonnade {

std::vector<Fields> SolvedRound::inside(std::span<const double> x, std::span<const double> heights) const {
  std::vector<Point> points;
  for (const double y : heights)
    for (const double place : x) points.push_back({place, y});
  return measured_at(points);
}

std::vector<Fields> SolvedRound::measured_at(std::span<const Point> points) const {
  std::vector<SpacePoint> in_space;
  for (const Point point : points) in_space.push_back({point.x, point.y, 0});
  std::vector<Fields> found;
  for (const SpaceFields& each : fields_at(in_space)) found.push_back({each[5], each[0], each[1]});
  return found;
}

std::vector<bool> SolvedRound::better_measured(std::span<const Point> points) const {
  return std::vector<bool>(points.size(), true);
}

Radiator SolvedRound::radiator(double /*limit*/) const {
  return [](double /*kx*/) { return Outgoing{}; };
}

double SolvedRound::absorbed(const PowerFlows& flows) const {
  return power().absorbed.value_or(flows.incident - flows.leaving);
}

}  // namespace colonnade

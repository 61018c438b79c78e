#include "solver/interface/solved_cell.hpp"

#include <algorithm>

namespace colonnade {
namespace {

struct NoWaves final : Waves {
  void spectra_at(double /*y*/, Index count, Spectra& out) const override {
    for (std::vector<Complex>& spectrum : out) spectrum.assign(count, 0);
  }
};

}  // namespace

double SolvedCell::distance(double y) const {
  const Interval levels = footprint().box.y;
  return std::max({levels.low - y, y - levels.high, 0.0});
}

std::unique_ptr<Waves> SolvedCell::far_waves(const WaveRule& /*rule*/) const {
  return std::make_unique<NoWaves>();
}

std::unique_ptr<Waves> SolvedCell::near_waves(const WaveRule& rule, Interval /*x*/) const {
  return far_waves(rule);
}

std::vector<Fields> SolvedCell::measured_at(std::span<const Point> points) const {
  std::vector<Fields> fields;
  for (const Point& point : points) fields.push_back(inside({&point.x, 1}, {&point.y, 1}).front());
  return fields;
}

std::vector<bool> SolvedCell::better_measured(std::span<const Point> points) const {
  return std::vector<bool>(points.size(), false);
}

Radiator SolvedCell::radiator(double /*limit*/) const {
  return [](double /*kx*/) { return Outgoing{}; };
}

}  // namespace colonnade

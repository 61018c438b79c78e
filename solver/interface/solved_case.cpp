#include "solver/interface/solved_case.hpp"

#include <algorithm>

#include "core/machine/parallel.hpp"
#include "solver/interface/solved_cell.hpp"
#include "solver/interface/solved_finite.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {

SolvedCase::SolvedCase(const Setting& setting, const Light& light, const Edges& edges)
    : setting(setting), medium(setting.medium), scene(setting.scene), edges(edges), source_spec(light.spec) {}

SolvedCell::SolvedCell(const Setting& setting, const Light& light, const Edges& edges)
    : SolvedCase(setting, light, edges), source(*light.source) {}

SolvedFinite::SolvedFinite(const Setting& setting, const Light& light, const Edges& edges)
    : SolvedCase(setting, light, edges), source(*light.source) {}

std::vector<Fields> SolvedFinite::inside(std::span<const double> x, std::span<const double> heights) const {
  std::vector<Point> points;
  for (const double y : heights)
    for (const double place : x) points.push_back({place, y});
  return measured_at(points);
}

void add_bare_light(const Source& source, std::span<const Point> points, std::span<Fields> out) {
  constexpr Index points_per_task = 64;
  parallel_for(std::ssize(points), points_per_task, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      // Unlike `at`, `along` lets a sample fall on a dipole.
      const Fields bare = source.along({points[i].x, 0, 1, points[i].y}).front();
      for (const auto member : field_members) out[i].*member += bare.*member;
    }
  });
}

bool is_lossy(const Medium& medium) {
  const auto has_loss = [](Complex permittivity) { return permittivity.imag() != 0; };
  return std::ranges::any_of(medium.permittivity, has_loss) ||
         std::ranges::any_of(medium.crystal_xx, has_loss);
}

}  // namespace colonnade

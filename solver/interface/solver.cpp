// What all solvers, and all their solved cases, do alike.
#include "solver/interface/solver.hpp"

#include <fmt/format.h>

#include "core/machine/parallel.hpp"
#include "solver/interface/solved_cell.hpp"
#include "solver/interface/solved_finite.hpp"

namespace colonnade {

std::string Solver::describe(double resolution) const {
  return fmt::format("{:g} {}", resolution, traits.resolution_unit);
}

std::string Solver::remedy(double level) const {
  return fmt::format(fmt::runtime(traits.remedy), std::llround(std::ceil(level)));
}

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

bool any_layer_absorbs(const Medium& medium, double tangent) {
  const auto is_absorbing = [&](Complex permittivity) { return absorbs(permittivity, tangent); };
  return std::ranges::any_of(medium.permittivity, is_absorbing) ||
         std::ranges::any_of(medium.crystal_xx, is_absorbing);
}

}  // namespace colonnade

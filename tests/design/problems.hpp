// Small problems for the tests. The wavelength is 1.
#pragma once

#include "design/optimization.hpp"
#include "design/registry.hpp"
#include "design/starts/edges/row_start.hpp"
#include "geometries/cylindrical/cylindrical.hpp"
#include "parametrizations/edges/edge_kind.hpp"
#include "solver/grid/grid_solver.hpp"
#include "support/literal_options.hpp"

namespace colonnade {

inline Literal aimed(const char* type, const char* key, Point at) {
  return {{"type", type}, {key, Literal::List{at.x, at.y}}};
}

inline Literal pillars(const Literal& start = {{"type", "random"}, {"pitch", 0.4}}) {
  return Literal{{"type", "pillars"}, {"min_feature", 0.04}}.with("start", start);
}

inline Case scored_by(const Literal& objective, const Registry& registry = {}) {
  Case result;
  result.objective = registry.make_objective(objective);
  return result;
}

/// Adds a region of index 2. The cases must be in place.
inline void add_region(Problem& problem, Box box, const Literal& options, const Registry& registry = {}) {
  problem.regions.push_back({box.x, box.y, Material::from_index(2), row_placement()});
  const Region region = describe_region(problem, problem.regions.size() - 1);
  problem.regions.back().kind = edge_kind(registry.make_parametrization(options, region),
                                          options.text("type"), region, {options.number_or("grid_snap", 0)});
}

/// Three wavelengths wide and on a coarse grid, so that a solve takes milliseconds.
inline Problem small_problem(std::vector<Case> cases, const Literal& region = pillars(), bool mirror = false,
                             const Registry& registry = {}) {
  Problem problem;
  problem.geometry = cylindrical_geometry();
  problem.cases = std::move(cases);
  problem.mirror = mirror;
  problem.solver.resolution = 14;
  problem.shapes.push_back({Rectangle{{-1.5, 1.5}, {-0.2, 0}}, Material::from_index(1.5)});
  add_region(problem, {{-1.5, 1.5}, {0, 0.6}}, region, registry);
  return problem;
}

inline Fidelity on_grid(double resolution) {
  return {&grid_solver(), resolution};
}

inline Case small_lens() {
  return scored_by(aimed("strehl", "focus", {0, 2.1}));
}

inline void finish(Optimization& loop) {
  while (!loop.stopped_by()) loop.step();
}

}  // namespace colonnade

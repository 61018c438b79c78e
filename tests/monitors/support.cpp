#include "monitors/support.hpp"

#include <nlohmann/json.hpp>
#include <random>

#include "job/reading/json_options.hpp"
#include "solver/grid/equation/equation.hpp"
#include "solver/grid/smoothing/smoother.hpp"
#include "solver/grid/solution.hpp"
#include "solver/grid/waves/tiled_wave.hpp"

namespace colonnade::testing {

void Case::lay_out(double resolution) {
  grid = make_grid(medium, scene, resolution);
  kernel = make_kernel(medium, grid);
  source = make_source(spec, medium, scene);
  field = Field(grid.columns, grid.slot_count(), Precision::Double);
  polarization = field.copy();
}

void Case::fill_with_noise(double resolution) {
  lay_out(resolution);
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (Index i = 0; i < polarization.size(); ++i)
    polarization.data<double>()[i] = {normal(random), normal(random)};
}

void Case::solve(double resolution) {
  lay_out(resolution);
  SolverOptions options;
  options.tolerance = 1e-5;
  const Precision precision = precision_for(options);
  Contrast contrast = Smoother(medium, scene, grid).contrast(edges, precision);
  VolumeEquation solver(medium, grid, *kernel, contrast, options);
  Factorization factors(solver, std::move(contrast));
  Field incident(grid.columns, grid.slot_count(), precision);
  TiledWave(source).add_to(grid, 1, incident);
  field = factors.solve(std::move(incident), options.tolerance).field;
  polarization = factors.contrast().polarization(field);
}

const SolvedFinite& Case::solved() const {
  setting.medium = medium;
  setting.scene = scene;
  setting.lights = {{spec, source, {}}};
  solution =
      std::make_shared<GridSolution>(setting, setting.lights[0], edges, grid, kernel, field, polarization);
  return *solution;
}

Monitor monitor(const std::string& name, const std::string& keys) {
  Json object = parse_json("{" + keys + "}", "job.json");
  return read_monitor(name, JsonOptions(object, {"job.json", "monitors." + name}));
}

double relative_error(const std::vector<Fields>& values, const std::vector<Fields>& truth) {
  double difference = 0, size = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    const Fields &a = values.at(i), &b = truth[i];
    difference += std::norm(a.z - b.z) + std::norm(a.x - b.x) + std::norm(a.y - b.y);
    size += std::norm(b.z) + std::norm(b.x) + std::norm(b.y);
  }
  return std::sqrt(difference / size);
}

}  // namespace colonnade::testing

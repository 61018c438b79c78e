#include "design/starts/edges/cell_solver.hpp"

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "solver/interface/table.hpp"

namespace colonnade {
namespace {

/// The solver's errors at this level, of a percent or two, are far under those of taking a lens as locally
/// periodic.
constexpr double level = 14;
/// About the loss tangent that is added to the pillars and the inner layers. It flattens the resonances that
/// need more equal periods than a lens has.
constexpr double damping = 0.01;
/// The work grows as the cube of the unknowns on a wall, and past this a start would cost minutes.
constexpr double most_unknowns = 120;
/// Light that would graze the row is taken at this sine.
constexpr double steepest = 0.99;

/// A deflector has about so many walls.
constexpr double usual_walls = 8;
/// A cell's matrices are so small that its solve takes this many times what their arithmetic does.
constexpr double small_cell_factor = 1.5;

constexpr std::size_t only_light[] = {0};

const Solver& cell_solver() {
  return usual_solver("periodic");
}

Setting setting_of(const LensLight& light, double x, double period, int order) {
  Setting setting;
  setting.medium = light.medium;
  std::vector<Complex>& layers = setting.medium.permittivity;
  const auto damped = [](Complex value) {
    return value + Complex(0, damping * std::max(0.0, value.real() - 1));
  };
  for (std::size_t inner = 1; inner + 1 < layers.size(); ++inner) layers[inner] = damped(layers[inner]);
  setting.scene.rows.push_back({{0, period}, light.y, Permittivity::isotropic(damped(light.permittivity))});
  const double index = std::sqrt(light.from == Side::Below ? layers.front() : layers.back()).real();
  const double sine = light.incoming_kx(x) / (index * light.medium.wavenumber());
  setting.lights.push_back({PlaneWave{std::asin(std::clamp(sine, -steepest, steepest)), light.from},
                            nullptr,
                            {OrderAmplitude{order, light.towards}}});
  setting.ends.period = period;
  return setting;
}

}  // namespace

bool has_solvable_cells(const LensSpec& lens) {
  return std::ranges::all_of(lens.lights, [&](const LensLight& light) {
    const std::vector<Complex>& layers = light.medium.permittivity;
    const auto carries_light = [&](Side side) {
      return (side == Side::Below ? layers.front() : layers.back()).real() > 0;
    };
    if (!carries_light(light.from) || !carries_light(light.towards)) return false;
    const Setting setting = setting_of(light, lens.x.middle(), light.medium.wavelength / 2, 0);
    return !cell_solver().objection(setting, level) &&
           cell_solver().predict(setting, level, false, 1).unknowns <= most_unknowns;
  });
}

double wall_seconds(const LensSpec& lens) {
  double sum = 0;
  for (const LensLight& light : lens.lights) {
    Setting setting = setting_of(light, lens.x.middle(), 2 * light.medium.wavelength, 1);
    setting.value_count = usual_walls;
    sum += cell_solver().predict(setting, level, true, 1).evaluation_seconds / usual_walls;
  }
  return small_cell_factor * sum;
}

CellSolver::CellSolver(const LensSpec& lens, double x, double period, int order, Store& store) {
  for (const LensLight& light : lens.lights) {
    Setting setting = setting_of(light, x, period, order);
    setting.store = &store;
    setting.poll = [progress = lens.progress] { progress->poll(); };
    lights_.push_back(cell_solver().discretize(std::move(setting), level));
  }
}

std::vector<Complex> CellSolver::amplitudes(const Values& edges) {
  const Edges rows{edges};
  std::vector<Complex> found(lights_.size());
  for (std::size_t light = 0; light < lights_.size(); ++light) {
    Task task{rows, only_light};
    task.score = [&](std::size_t, const std::vector<Complex>& measured) {
      found[light] = measured.front();
      return std::nullopt;
    };
    task.deliver = [](std::size_t, const Answer&) {};
    try {
      std::int64_t hint = 0;
      lights_[light]->solve(task, hint);
    } catch (const RunError&) {
      // A resonance that defeats the solver is of no use to a lens.
      found[light] = 0;
    }
  }
  return found;
}

// Every adjoint source needs the whole sum, so each light's solve waits for the later ones in its middle.
void CellSolver::add_from(std::size_t light, const Edges& edges, std::span<const Complex> factors, Sum& sum) {
  if (light == lights_.size()) return;
  Task task{edges, only_light, true};
  task.score = [&](std::size_t, const std::vector<Complex>& measured) {
    sum.value += factors[light] * measured.front();
    add_from(light + 1, edges, factors, sum);
    return std::vector{factors[light] * std::polar(0.5, -std::arg(sum.value))};
  };
  task.deliver = [&](std::size_t, const Answer& answer) {
    sum.gradient = plus_scaled(std::move(sum.gradient), 1, answer.derivatives.gradient[0]);
  };
  std::int64_t hint = 0;
  lights_[light]->solve(task, hint);
}

CellSolver::Sum CellSolver::sum(const Values& edges, std::span<const Complex> factors) {
  Sum sum{0, Values(edges.size())};
  try {
    add_from(0, {edges}, factors, sum);
  } catch (const RunError&) {
    return {0, Values(edges.size())};
  }
  return sum;
}

}  // namespace colonnade

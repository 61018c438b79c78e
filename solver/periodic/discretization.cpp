#include "solver/periodic/discretization.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/periodic/extrapolation.hpp"
#include "solver/periodic/gradient.hpp"
#include "solver/periodic/measurement_load.hpp"
#include "solver/periodic/solution.hpp"

namespace colonnade::periodic {
namespace {

/// A residual must be small beside the accuracy. Rounding alone leaves up to the second where an order
/// grazes.
constexpr double residual_share = 0.1, grazing_residual = 1e-5;

/// Gives every member the first one's values, since processors of different kinds round differently.
void agree(const Team& team, std::span<double> values) {
  if (team.rank() != 0) std::fill(values.begin(), values.end(), 0);
  team.sum(values);
}

void add(std::vector<double>& sum, const std::vector<double>& term) {
  std::transform(sum.begin(), sum.end(), term.begin(), sum.begin(), std::plus());
}

void add(Derivatives& sum, const Derivatives& term) {
  for (std::size_t row = 0; row < sum.gradient.size(); ++row) add(sum.gradient[row], term.gradient[row]);
  for (std::size_t row = 0; row < sum.sensitivities.size(); ++row)
    add(sum.sensitivities[row].values, term.sensitivities[row].values);
}

}  // namespace

CellDiscretization::CellDiscretization(Setting setting, double level) : setting_(std::move(setting)) {
  CellPlan fine(setting_, level);
  const bool extrapolated = fine.tiling.has_stairs && setting_.medium.polarization == Polarization::TM;
  models_.emplace_back(std::move(fine), setting_.store, extrapolated ? fine_weight : 1);
  if (extrapolated)
    models_.emplace_back(CellPlan(setting_, level, Stairs::Coarse), setting_.store, coarse_weight);
}

void CellDiscretization::solve(const Task& task, std::int64_t& /*hint*/) {
  std::deque<Cell> cells;
  std::vector<Factored> designs;
  for (const Model& model : models_) {
    std::optional<Stopwatch> watch(std::in_place, laying_.seconds);
    const Cell& cell = cells.emplace_back(model.plan.tiling, model.sections, task.values, setting_.poll);
    watch.emplace(factoring_.seconds);
    designs.push_back({model, cell, Ring(cell, setting_.poll)});
    factoring_.flops += Ring::flops_per_cube * std::pow(model.plan.basis.size(), 3) *
                        static_cast<double>(cell.segments().size());
  }
  const Stopwatch watch(solving_.seconds);
  for (const std::size_t light : task.lights) solve_light(task, light, designs);
}

BlochField CellDiscretization::field_of(const Factored& design, const Ring::Closure& closure, Load load,
                                        Answer& answer) const {
  if (setting_.poll) setting_.poll();
  BlochField field(design.cell, design.model.sections, design.ring, closure, std::move(load));
  const double error = setting_.team->agree(field.error());
  if (!(error <= std::max(grazing_residual, residual_share * setting_.accuracy))) {
    throw RunError(
        fmt::format("the solve of the periodic cell is not accurate: its relative error is {:.2g}. The "
                    "structure may be at a "
                    "very sharp resonance, or have gain",
                    error));
  }
  answer.error = std::max(answer.error, error);
  return field;
}

void CellDiscretization::solve_light(const Task& task, std::size_t light,
                                     std::span<const Factored> designs) const {
  const Team& team = *setting_.team;
  const std::vector<Measurement>& measurements = setting_.lights[light].measurements;
  Answer answer;
  std::vector<Ring::Closure> closures;
  std::vector<BlochField> fields;
  std::vector<std::vector<Gauge>> gauges;
  std::vector<Complex> amplitudes(measurements.size());
  for (const Factored& design : designs) {
    const Model& model = design.model;
    const Diffraction& wave = model.plan.lights[light];
    closures.push_back(design.ring.close(std::polar(1.0, wave.kx(0) * wave.period())));
    fields.push_back(
        field_of(design, closures.back(), {{{wave.from(), wave.kx(0), wave.load()}}, {}}, answer));
    std::vector<Gauge>& own = gauges.emplace_back();
    for (std::size_t i = 0; i < measurements.size(); ++i) {
      own.emplace_back(measurements[i], model.plan, wave, model.sections, design.cell);
      amplitudes[i] += model.weight * own.back().measure(fields.back());
    }
  }
  agree(team, {reinterpret_cast<double*>(amplitudes.data()), 2 * amplitudes.size()});

  const auto rates = task.score(light, amplitudes);
  for (std::size_t number = 0; rates && number < designs.size(); ++number) {
    const Model& model = designs[number].model;
    Load load;
    for (std::size_t i = 0; i < measurements.size(); ++i)
      gauges[number][i].add_to(load, model.weight * (*rates)[i]);
    const BlochField adjoint =
        field_of(designs[number], closures[number].reversed(), std::move(load), answer);
    Derivatives found =
        differentiate(setting_.scene, model.plan.tiling, model.sections, task, fields[number], adjoint);
    if (number > 0) add(found, answer.derivatives);
    answer.derivatives = std::move(found);
  }
  for (std::vector<double>& row : answer.derivatives.gradient) agree(team, row);
  for (Sensitivity& row : answer.derivatives.sensitivities) agree(team, row.values);
  if (task.visit && team.rank() == 0) visit(task, light, fields);
  task.deliver(light, std::move(answer));
}

void CellDiscretization::visit(const Task& task, std::size_t light,
                               std::span<const BlochField> fields) const {
  const auto solution = [&](std::size_t number) {
    return CellSolution(setting_, light, task.values, models_[number].plan, models_[number].sections,
                        fields[number]);
  };
  if (models_.size() == 1) return task.visit(light, solution(0));
  task.visit(light, ExtrapolatedCell(setting_, setting_.lights[light], solution(0), solution(1)));
}

}  // namespace colonnade::periodic

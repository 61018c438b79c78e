#include "solver/periodic/discretization.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/chain/gradient.hpp"
#include "solver/periodic/gradient.hpp"
#include "solver/periodic/measurement_load.hpp"
#include "solver/periodic/solution.hpp"

namespace colonnade::periodic {
namespace {

/// A residual must be small beside the accuracy. Rounding alone leaves up to the second where an order
/// grazes.
constexpr double residual_share = 0.1, grazing_residual = 1e-5;
/// For each wavelength in a pillar. The sensitivity is a product of two fields, with fringes of half that.
constexpr double slivers_per_wavelength = 16, fewest_slivers = 32;

}  // namespace

CellDiscretization::CellDiscretization(Setting setting, double level) : setting_(std::move(setting)) {
  CellPlan fine(setting_, level);
  const bool extrapolated = fine.tiling.has_stairs && setting_.medium.polarization == Polarization::TM;
  models_.emplace_back(std::move(fine), setting_.store, extrapolated ? 2 : 1);
  if (extrapolated) models_.emplace_back(CellPlan(setting_, level, Stairs::Coarse), setting_.store, -1);
}

void CellDiscretization::solve(const Task& task, std::int64_t& /*hint*/) {
  std::vector<Factored> designs;
  for (const CellModel& model : models_) {
    std::optional<Stopwatch> watch(std::in_place, laying_.seconds);
    Factored& design = designs.emplace_back(Factored{Cell(model, task.values, setting_.poll)});
    watch.emplace(factoring_.seconds);
    design.factors = design.cell.eliminated(setting_.poll);
    factoring_.flops += Cell::flops_per_cube * std::pow(model.basis.size(), 3) *
                        static_cast<double>(design.cell.segments().size());
  }
  const Stopwatch watch(solving_.seconds);
  for (const std::size_t light : task.lights) solve_light(task, light, designs);
}

BlochField CellDiscretization::field_of(const Factored& design,
                                        const walls::DenseElimination::Closure& closure, Load load,
                                        Answer& answer) const {
  if (setting_.poll) setting_.poll();
  BlochField field(design.cell, design.factors, closure, std::move(load));
  const double error = setting_.team->agree(field.error());
  if (!(error <= std::max(grazing_residual, residual_share * setting_.accuracy))) {
    throw RunError(
        fmt::format("the solve of the periodic cell is not accurate: its relative error is {:.2g}. The "
                    "structure may be at a very sharp resonance, or have gain",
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
  std::vector<walls::DenseElimination::Closure> closures;
  std::vector<BlochField> fields;
  std::vector<std::vector<MeasurementLoad>> loads;
  Vector amplitudes(measurements.size());
  // Processors of different kinds round differently, so all members take the first one's results.
  const bool leads = team.rank() == 0;
  for (const Factored& design : designs) {
    const Diffraction& wave = design.cell.model.lights[light];
    closures.push_back(design.factors.close(std::polar(1.0, wave.kx(0) * wave.period())));
    fields.push_back(
        field_of(design, closures.back(), {{{wave.from(), wave.kx(0), wave.load()}}, {}}, answer));
    loads.emplace_back();
    for (std::size_t i = 0; i < measurements.size(); ++i) {
      const auto& [offset, load] = loads.back().emplace_back(measurements[i], wave, design.cell);
      if (leads) amplitudes[i] += design.cell.model.weight * (offset + fields.back().measure(load));
    }
  }
  sum_over(team, amplitudes);

  if (const auto rates = task.score(light, amplitudes)) {
    answer.derivatives = walls::blank_derivatives(task, [&](std::size_t number) {
      const PillarRow& row = setting_.scene.rows[number];
      const double waves =
          walls::sampled_index(row.permittivity.zz) * row.x.length() / setting_.medium.wavelength;
      return std::pair{row.x, std::max(fewest_slivers, std::ceil(slivers_per_wavelength * waves))};
    });
    for (std::size_t number = 0; number < designs.size(); ++number) {
      Load load;
      for (std::size_t i = 0; i < measurements.size(); ++i)
        load.add(loads[number][i].load, models_[number].weight * (*rates)[i]);
      const BlochField adjoint =
          field_of(designs[number], closures[number].reversed(), std::move(load), answer);
      if (leads) add_derivatives(fields[number], adjoint, answer.derivatives);
    }
    walls::sum_over_team(team, answer.derivatives);
  }
  if (task.visit && leads) task.visit(light, CellSolution(setting_, light, task.values, fields));
  task.deliver(light, std::move(answer));
}

}  // namespace colonnade::periodic

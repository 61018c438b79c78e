#include "solver/periodic/periodic_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <set>

#include "colonnade/errors.hpp"
#include "core/accuracy.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/chain/gradient.hpp"
#include "solver/interface/slicing_solver.hpp"
#include "solver/periodic/solution.hpp"
#include "solver/thickness/basis_solver.hpp"

namespace colonnade::periodic {
namespace {

/// On one core: the rate of small dense products, and the seconds for each function cubed that finding a
/// cross-section's modes takes.
constexpr double small_flops_per_second = 1.5e10, modes_seconds = 4e-8;
/// For each source and each segment: its solves and its gradient, in products of a matrix with a vector.
constexpr double solve_products = 20;
/// The near-field view: in all, and for each function, each segment and each wavelength of the period.
constexpr double view_seconds = 0.02, view_seconds_per_term = 1e-6, view_bytes = 1e7;
/// A residual must be small beside the accuracy. Rounding alone leaves up to the second where an order
/// grazes.
constexpr double residual_share = 0.1, grazing_residual = 1e-5;
/// For each wavelength in a pillar. The sensitivity is a product of two fields, with fringes of half that.
constexpr double slivers_per_wavelength = 16, fewest_slivers = 32;
/// What no level removes where an order grazes, with room for a weak grating.
constexpr double grazing_error = 10 * least_grazing;

bool has_grazing_order(const Diffraction& light) {
  for (const Side side : both_sides) {
    const OrderRange open = light.orders_within(std::sqrt(light.permittivity(side)).real());
    for (const int order : {open.first - 1, open.first, open.last, open.last + 1}) {
      if (std::abs(light.ky(side, order)) < least_grazing * wavenumber) return true;
    }
  }
  return false;
}

std::optional<std::string> foreign_material(const Setting& setting) {
  const auto is_foreign = [&](const Permittivity& tensor) {
    return !walls::has_label(tensor, setting.medium.polarization);
  };
  const char* rule =
      "is of a tensor material, and with a \"period\" TM takes no xy, and a metal only with xx = yy";
  const bool crystals = !walls::Crystals(setting.medium, setting.scene).known.empty();
  for (std::size_t i = 0; i < setting.scene.shapes.size(); ++i) {
    const auto& [outline, tensor] = setting.scene.shapes[i];
    if (is_foreign(tensor)) return fmt::format("shapes[{}] {}", i, rule);
    if (crystals &&
        (std::holds_alternative<GaussianBump>(outline) || std::holds_alternative<Pixels>(outline)))
      return fmt::format(
          "shapes[{}] mixes materials, which in TM a job with a \"period\" and a crystal cannot", i);
  }
  for (std::size_t i = 0; i < setting.scene.rows.size(); ++i) {
    if (is_foreign(setting.scene.rows[i].permittivity)) return fmt::format("design[{}] {}", i, rule);
  }
  return {};
}

/// About how many walls a design has, and how many different cross-sections between them.
std::array<double, 2> count_parts(const Setting& setting, const Tiling& tiling) {
  std::set<double> sides;
  std::set<std::array<double, 5>> kinds;
  for (const Tile& tile : tiling.tiles) {
    sides.insert({tile.x.low, tile.x.high});
    kinds.insert({static_cast<double>(tile.slabs.first), static_cast<double>(tile.slabs.end),
                  tile.permittivity.real(), tile.permittivity.imag(), tile.fill});
  }
  const auto courses = static_cast<double>(tiling.courses.size());
  const double rows = std::max(1.0, static_cast<double>(setting.scene.rows.size()));
  const double walls =
      std::max(1.0, static_cast<double>(sides.size()) + setting.value_count * courses / rows);
  const double parts = static_cast<double>(kinds.size()) + courses;
  return {walls, std::min(walls, 1 + parts * parts)};
}

/// A cell is small, so each process of a team solves all of it.
class CellDiscretization final : public Discretization {
 public:
  CellDiscretization(Setting setting, double level) : setting_(std::move(setting)) {
    CellPlan fine(setting_, level);
    const bool extrapolated = fine.tiling.has_stairs && setting_.medium.polarization == Polarization::TM;
    models_.emplace_back(std::move(fine), setting_.store, extrapolated ? 2 : 1);
    if (extrapolated) models_.emplace_back(CellPlan(setting_, level, Stairs::Coarse), setting_.store, -1);
  }

  void solve(const Task& task, std::int64_t& /*hint*/) override {
    std::vector<Factored> designs;
    for (const CellModel& model : models_) {
      std::optional<Stopwatch> watch(std::in_place, laying_.seconds);
      Factored& design = designs.emplace_back(Factored{Cell(model, task.values, setting_.poll)});
      watch.emplace(factoring_.seconds);
      design.factors = design.cell.eliminated(setting_.poll);
      factoring_.flops += Cell::flops_per_cube * std::pow(model.basis_plan.size(), 3) *
                          static_cast<double>(design.cell.segments().size());
    }
    const Stopwatch watch(solving_.seconds);
    for (const std::size_t light : task.lights) solve_light(task, light, designs);
  }

  Timings timings() const override { return {0, {laying_, factoring_, solving_}}; }

 private:
  /// A design in one model.
  struct Factored {
    Cell cell;
    walls::DenseElimination factors{};
  };

  void solve_light(const Task& task, std::size_t light, std::span<const Factored> designs) const {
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

  /// Raises the answer's error to its residual, and throws RunError if that is too large.
  BlochField field_of(const Factored& design, const walls::DenseElimination::Closure& closure, Load load,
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

  Setting setting_;
  std::deque<CellModel> models_;  ///< One, or a fine and a coarse one.
  Stage laying_{"modes and segments"}, factoring_{"factor"}, solving_{"solve and measure"};
};

class PeriodicSolver final : public walls::BasisSolver {
 public:
  /// A cell makes a staircase of a curve, and in TM a metal's steps converge slowly.
  Strain strain(const Setting& setting) const override {
    const auto is_stepped = [](const Shape& shape) {
      return !std::holds_alternative<Rectangle>(shape.outline);
    };
    const bool slow =
        std::ranges::any_of(setting.scene.shapes, is_stepped) && has_tm_metal(setting.medium, setting.scene);
    return slow ? Strain::RefinesSlowly : Strain::None;
  }

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = foreign_material(setting)) return reason;
    if (auto reason = beyond_maxwell(setting.medium, setting.scene)) return reason;
    const CellPlan plan(setting, level);
    if (plan.basis_plan.size() <= most_functions) return {};
    return fmt::format(
        "the shapes and layers are {:.3g} wavelengths thick in all, and make {} slices. With a \"period\" "
        "they need a basis of over {} functions, which is the limit. Use fewer different heights, or a "
        "looser solver.accuracy",
        plan.tiling.span().length(), plan.tiling.slabs.size(), most_functions);
  }

  std::vector<std::string> doubts(const Setting& setting, double level) const override {
    std::vector<std::string> found;
    const CellPlan plan(setting, level);
    for (std::size_t i = 0; i < setting.lights.size(); ++i) {
      if (setting.accuracy < grazing_error && has_grazing_order(plan.lights[i])) {
        found.push_back(
            fmt::format("An order grazes at the wavelength {:g}. The result may then err by {:g}, which is "
                        "more than solver.accuracy.",
                        setting.medium.wavelength, grazing_error));
      }
      for (const Measurement& measurement : setting.lights[i].measurements) {
        const auto* wanted = std::get_if<OrderAmplitude>(&measurement);
        if (wanted == nullptr || plan.lights[i].travels(wanted->towards, wanted->order)) continue;
        found.push_back(fmt::format(
            "The objective's order {} does not travel {} the structure at the wavelength {:g}, so its "
            "efficiency is 0.",
            wanted->order, wanted->towards == Side::Above ? "above" : "below", setting.medium.wavelength));
      }
    }
    return found;
  }

  Cost predict(const Setting& setting, double level, bool gradient, int designs) const override {
    const CellPlan plan(setting, level);
    const auto [walls, sections] = count_parts(setting, plan.tiling);
    const double size = plan.basis_plan.size(), square = size * size,
                 lights = static_cast<double>(plan.lights.size());
    // A cross-section and a wall each hold three matrices, and the gradient two for each cross-section it
    // tries.
    const double matrix_bytes = sizeof(Complex) * square, kept = 3 * matrix_bytes * sections;
    const double tried = gradient ? sections * static_cast<double>(plan.tiling.courses.size()) : 0;
    const double flops = designs * walls * Cell::flops_per_cube * square * size +
                         lights * (gradient ? 2 : 1) * 8 * square * (size + walls * solve_products);
    return {walls * size,
            kept + matrix_bytes * (3 * walls + 2 * tried) + view_bytes,
            kept,
            sections * modes_seconds * square * size,
            flops / small_flops_per_second,
            lights * (view_seconds + view_seconds_per_term * size * walls * plan.tiling.period)};
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return std::make_unique<CellDiscretization>(std::move(setting), level);
  }

 private:
  walls::BasisPlan basis_for(const Setting& setting, double level) const override {
    return CellPlan(setting, level).basis_plan;
  }
};

}  // namespace
}  // namespace colonnade::periodic

const colonnade::Solver& colonnade::periodic_solver() {
  static const auto solver = with_slicing(std::make_unique<periodic::PeriodicSolver>(), Trapezoids::Kept);
  return *solver;
}

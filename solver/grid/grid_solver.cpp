#include "solver/grid/grid_solver.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/accuracy.hpp"
#include "solver/grid/discretization.hpp"
#include "solver/grid/smoothing/links.hpp"
#include "solver/interface/emitters.hpp"
#include "solver/interface/slicing_solver.hpp"
#include "solver/interface/symmetry.hpp"

namespace colonnade {
namespace {

/// Passes over a field that are not the solver's: materials, sources, probes and gradient.
constexpr double field_passes = 8;
/// On one core, for those passes.
constexpr double bytes_per_second = 2e9;
/// For the power balance and the views of one case, on one core.
constexpr double measuring_seconds = 0.7, measuring_seconds_per_unknown = 3e-7;
/// Slanted faces in TM link Ex with Ey: in the contrast, in its screened copy, and in the stencil's corners.
constexpr double link_fields = 5;
/// Light hardly enters what is denser, which then adds no profiles.
constexpr double densest_dielectric = 4;
/// The most that `accuracy` changes the first grid by. Only an estimate of the error justifies more.
constexpr Interval accuracy_factor{0.6, 2};

/// Within this many cells of a dipole, two grids may agree on what its near field loses, and both be wrong.
constexpr double near_field_cells = 4;

bool hides_near_field(const Setting& setting, double level) {
  return has_quenched_dipole(setting, near_field_cells * setting.medium.wavelength / level);
}

class GridSolver final : public Solver {
 public:
  GridSolver()
      : Solver({.name = "grid",
                .title = "the grid",
                .resolution_unit = "points per wavelength",
                .remedy = "Raise solver.resolution to {} or more",
                .absorption = Absorption::TooSlowToRefine,
                // TE converges at 3 to 4, and TM at 2 but for its corners.
                .convergence_rates = {3, 1.7},
                .own_keys = {"solver.resolution", "solver.method", "solver.quadrature_order",
                             "optimizer.coarse"},
                .has_named_levels = true}) {}

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = beyond_grid(setting.medium, setting.scene)) return reason;
    const double slots_per_row = setting.medium.polarization == Polarization::TE ? 1 : 2;
    const double rows = make_grid(setting.medium, setting.scene, level).slot_count() / slots_per_row;
    if (rows <= most_points_across) return {};
    return fmt::format(
        "at {:g} points per wavelength the shapes need a grid of {:.0f} rows, over the limit of {}. Is the "
        "job's \"unit\" right?",
        level, rows, most_points_across);
  }

  std::vector<std::string> doubts(const Setting& setting, double level) const override {
    std::vector<std::string> all = grid_warnings(setting.medium, setting.scene, level);
    if (hides_near_field(setting, level)) {
      all.emplace(
          all.begin(),
          "A TM dipole lies within a few cells of a material that absorbs. The grid does not resolve what "
          "its near field loses there, so its power may be far off. Leave the choice of solver to \"auto\".");
    }
    return all;
  }

  Strain strain(const Setting& setting) const override {
    const bool unreliable = has_tm_metal(setting.medium, setting.scene) ||
                            beyond_grid(setting.medium, setting.scene) ||
                            hides_near_field(setting, default_level(setting));
    return unreliable ? Strain::Unreliable : Strain::None;
  }

  double default_level(const Setting& setting) const override {
    const double factor =
        std::pow(default_accuracy / setting.accuracy, 1 / convergence_rate(setting.medium.polarization));
    return std::ceil(default_resolution(setting.medium, setting.scene) *
                     std::clamp(factor, accuracy_factor.low, accuracy_factor.high));
  }

  double resolution(const Setting& /*setting*/, double level) const override { return level; }

  Cost predict(const Setting& setting, double level, bool gradient, int designs) const override {
    const Grid grid = make_grid(setting.medium, setting.scene, level);
    const bool half = setting.mirror && std::all_of(setting.lights.begin(), setting.lights.end(),
                                                    [](const Light& each) { return is_even(each.spec); });
    const SolverOptions options = solver_options(setting);
    const Grid solved = Domain::solved_part(grid, half);
    const double index =
        std::min(highest_index(setting.medium, reaches(setting.medium, setting.scene)), densest_dielectric);
    double slant = 0;
    for (const PillarRow& row : setting.scene.rows) slant = std::max(slant, std::abs(row.slant));
    const auto cost_at = [&](double tolerance) {
      return predict_cost(setting.medium, solved, index, options, tolerance, slant);
    };
    // An optimization ends with one tight solve.
    const SolverCost tight = cost_at(options.tolerance);
    const SolverCost cost = gradient ? cost_at(std::max(options.tolerance, setting.tolerances.loose)) : tight;
    // During the adjoint solve, the forward field and residual are kept.
    const double solving =
        std::max(tight.solve_bytes, cost.solve_bytes + (gradient ? 2 : 0) * cost.field_bytes);
    // Monitors take the field and the polarization on the whole grid, once the solve's space is free again.
    const double assembled = 2.0 * (half ? 2 : 1) * setting.team->size() * cost.field_bytes;
    const double contrast =
        (smoothing::needs_links(setting.medium, setting.scene) ? 1 + link_fields : 1) * cost.field_bytes;
    const double each_solve = cost.solve_seconds + field_passes / 2 * cost.field_bytes / bytes_per_second;
    const double unknowns = static_cast<double>(grid.columns) * grid.slot_count();
    const auto lights = static_cast<double>(setting.lights.size());
    return {unknowns,
            cost.kernel_bytes + cost.factor_bytes + contrast + std::max(solving, assembled),
            cost.kernel_bytes,
            cost.setup_seconds,
            designs * cost.factor_seconds + lights * (gradient ? 2 : 1) * each_solve,
            measuring_seconds + measuring_seconds_per_unknown * unknowns * lights};
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return std::make_unique<GridDiscretization>(std::move(setting), level);
  }
};

}  // namespace

const Solver& grid_solver() {
  static const GridSolver plain;
  static const SlicingSolver solver(plain, Trapezoids::Kept);
  return solver;
}

}  // namespace colonnade

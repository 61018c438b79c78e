// Predicts the solver's memory and time from the sizes that compression is known to reach. The coefficients
// are fits to runs of lenses, couplers and stacked gratings.
#include <algorithm>
#include <cmath>

#include "solver/grid/equation/equation.hpp"
#include "solver/grid/equation/tuning.hpp"
#include "solver/grid/hbs/tree.hpp"

namespace colonnade {
namespace {

/// On one core with AVX-512, like the other solvers' rates. Narrower vectors slow their kernels about as
/// much, so the rate ignores the vector path, and a job gets the same solver on every machine.
constexpr double single_flops_per_second = 9.6e10;

/// The profiles of the smallest factors, for a grid that is so many wavelengths thick. Beyond one grating on
/// a slab, those of further layers come on top. In TM so do the outer rows, and the kinks of Hz at faces.
double profile_count(double thickness, double index, bool tm) {
  return (tm ? 8 : 4) + 2.5 * index * thickness + 6.5 * std::max(0.0, thickness - 1.6);
}

/// A box's skeleton is one column of sites and a few more, or at a tight tolerance several columns.
double skeleton_size(double rows, double tolerance, bool tm) {
  const double digits = -std::log10(tolerance);
  if (tm) return rows * (1 + 0.75 * std::clamp(digits - 3.6, 0.0, 3.5)) + 5;
  return rows * (1 + std::clamp((digits - 4.5) / 1.5, 0.0, 1.0)) + 15;
}

double step_count(Method method, double tolerance) {
  if (method == Method::Direct) return 1;
  const double digits = -std::log10(tolerance);
  return method == Method::Iterative ? 25 * digits : std::max(1.0, 1.25 * digits - 1);
}

/// The factors suit upright walls best. In TM, leaning ones take this many times the steps.
double slant_steps(double slant, double index) {
  return 1 + 12 * std::max(index - 1, 0.0) * std::sin(slant) * std::sin(slant);
}

/// In TM, counted in fields: the material and the stencil beside the factors, and Hz during a step.
constexpr double tm_material_fields = 3, tm_step_fields = 1.5;
/// The time of a step over that of its product. In TM a step also relaxes.
constexpr double te_step_time = 1.2, tm_step_time = 1.7;

}  // namespace

SolverCost predict_cost(const Medium& medium, const Grid& grid, double index, const SolverOptions& options,
                        double tolerance, double slant) {
  const bool single = precision_for(options) == Precision::Single,
             tm = medium.polarization == Polarization::TM, direct = options.method == Method::Direct;
  const double bytes = single ? 8 : 16, slots = grid.slot_count();
  const double columns = static_cast<double>(grid.columns) / options.team->size();
  const double rows = slots / (tm ? 2 : 1), thickness = rows * grid.spacing / medium.wavelength;
  const double width = hbs::leaf_columns + (tm ? 1 : 0);

  const double profiles = options.method == Method::Iterative ? 0
                          : direct                            ? rows
                                   : std::min(rows, profile_count(thickness, index, tm));
  const double skeleton = skeleton_size(rows, options.tolerance, tm);
  const double rank = profiles == 0 ? 0 : direct && tm ? skeleton : profiles + (direct ? 9 : tm ? 6 : 3);
  const double leaf = width * profiles;
  const double factor_numbers = (leaf * leaf / 2 + 6 * rank * rank) / hbs::leaf_columns;
  const double factor_flops =
      8 * (leaf * leaf * leaf / 6 + leaf * rank * (leaf + 2 * rank) + 27 * rank * rank * rank) /
      hbs::leaf_columns;
  const double product_flops =
      8 * (width * rows * (width * rows + 4 * skeleton) + 10 * skeleton * skeleton) / hbs::leaf_columns;
  const double steps =
      step_count(options.method, tolerance) * (tm && !direct ? slant_steps(slant, index) : 1);
  const double flops_per_second = single_flops_per_second * (single ? 1 : 0.5);

  SolverCost cost;
  cost.field_bytes = columns * slots * bytes;
  cost.factor_bytes = (columns * factor_numbers + 5e3 * profiles * std::min(profiles, 50.0)) * bytes;
  cost.kernel_bytes = 450 * skeleton * skeleton * bytes;
  cost.solve_bytes =
      cost.field_bytes * (2.2 + 2 * std::min<double>(steps, tuning::krylov_depth(cost.field_bytes)));
  if (tm && profiles > 0) {
    cost.factor_bytes += tm_material_fields * cost.field_bytes;
    cost.solve_bytes += tm_step_fields * cost.field_bytes;
  }
  cost.setup_seconds = 0.1 + hbs::root_level(grid.columns) * std::pow(skeleton / 70, 2.5) * 0.03;
  cost.factor_seconds = 1.3 * columns * factor_flops / flops_per_second;
  cost.solve_seconds =
      steps * (tm ? tm_step_time : te_step_time) * columns * product_flops / flops_per_second;
  return cost;
}

}  // namespace colonnade

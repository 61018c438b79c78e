// Predicts the solver's memory and time from the sizes that compression is known to reach. The coefficients
// are fits to runs of lenses, couplers and stacked gratings.
#include <cmath>

#include "solver/hbs/tree.hpp"
#include "solver/simd/dispatch.hpp"
#include "solver/solver.hpp"
#include "solver/tuning.hpp"

namespace colonnade {
namespace {

/// Of the first rung, for a grid that is so many wavelengths thick. Beyond one grating on a slab, the
/// profiles of further layers come on top.
double profile_count(double thickness, double index, bool tm) {
  return (tm ? 2.4 : 1) * (4 + 2.5 * index * thickness + 6.5 * std::max(0.0, thickness - 1.6));
}

/// A box's skeleton is one column of sites and a few more, or at a tight tolerance two columns.
double skeleton_size(double slots, double tolerance) {
  return slots * (1 + std::clamp((-std::log10(tolerance) - 4.5) / 1.5, 0.0, 1.0)) + 15;
}

double step_count(Method method, double tolerance, bool tm) {
  if (method == Method::Direct) return 1;
  const double digits = -std::log10(tolerance);
  return method == Method::Iterative ? 25 * digits : (tm ? 2.8 : 1) * std::max(1.0, 1.25 * digits - 1);
}

}  // namespace

SolverCost predict_cost(const Medium& medium, const Grid& grid, double index, const SolverOptions& options,
                        double tolerance) {
  const bool single = precision_for(options) == Precision::Single,
             tm = medium.polarization == Polarization::TM, direct = options.method == Method::Direct;
  const double bytes = single ? 8 : 16, slots = grid.slot_count();
  const double columns = static_cast<double>(grid.columns) / options.team->size();
  const double thickness = slots / (tm ? 2 : 1) * grid.spacing / medium.wavelength;

  const double profiles = options.method == Method::Iterative ? 0
                          : direct                            ? slots
                                   : std::min(slots, profile_count(thickness, index, tm));
  const double rank = profiles == 0 ? 0 : profiles + (direct ? 9 : 3), leaf = hbs::leaf_columns * profiles;
  const double skeleton = skeleton_size(slots, options.tolerance);
  const double factor_numbers = (leaf * leaf / 2 + 6 * rank * rank) / hbs::leaf_columns;
  const double factor_flops =
      8 * (leaf * leaf * leaf / 6 + leaf * rank * (leaf + 2 * rank) + 27 * rank * rank * rank) /
      hbs::leaf_columns;
  const double product_flops = 8 * (4 * slots * slots + 4 * slots * skeleton + 2.5 * skeleton * skeleton);
  const double steps = step_count(options.method, tolerance, tm);
  const double flops_per_second =
      6e9 * static_cast<double>(simd::chosen_path().single.lanes) * (single ? 1 : 0.5);

  SolverCost cost;
  cost.field_bytes = columns * slots * bytes;
  cost.factor_bytes = (columns * factor_numbers + 5e3 * profiles * std::min(profiles, 50.0)) * bytes;
  cost.kernel_bytes = 450 * skeleton * skeleton * bytes;
  cost.solve_bytes =
      cost.field_bytes * (2.2 + 2 * std::min<double>(steps, tuning::krylov_depth(cost.field_bytes)));
  cost.setup_seconds = 0.1 + hbs::root_level(grid.columns) * std::pow(skeleton / 70, 2.5) * 0.03;
  cost.factor_seconds = 1.3 * columns * factor_flops / flops_per_second;
  cost.solve_seconds = steps * 1.2 * columns * product_flops / flops_per_second;
  return cost;
}

}  // namespace colonnade

// Predicts the solver's memory and time from the sizes that compression is known to reach.
#include <cmath>

#include "solver/hbs/tree.hpp"
#include "solver/simd/dispatch.hpp"
#include "solver/solver.hpp"
#include "solver/tuning.hpp"

namespace colonnade {

SolverCost predict_cost(const Medium& medium, const Grid& grid, const SolverOptions& options) {
  const bool single = precision_for(options) == Precision::Single,
             tm = medium.polarization == Polarization::TM;
  const double bytes = single ? 8 : 16, slots = grid.slot_count();
  const double columns = static_cast<double>(grid.columns) / options.team->size();
  const double thickness = slots / (tm ? 2 : 1) * grid.spacing / medium.wavelength;

  const bool direct = options.method == Method::Direct;
  const double profiles = direct ? slots : std::min(slots, (tm ? 2 : 1) * (4 + 6 * thickness));
  const double rank = profiles + 6, full_rank = slots + 14, leaf = hbs::leaf_columns * profiles;
  const double factor_numbers = (leaf * leaf / 2 + 6 * rank * rank) / hbs::leaf_columns;
  const double factor_flops =
      8 * (leaf * leaf * leaf / 6 + leaf * rank * (leaf + 2 * rank) + 27 * rank * rank * rank) /
      hbs::leaf_columns;
  const double product_flops = 8 * (4 * slots * slots + 4 * slots * full_rank + 2.5 * full_rank * full_rank);
  const double steps = direct ? 1 : options.method == Method::Iterative ? 100 : tm ? 8 : 3;
  const double flops_per_second =
      6e9 * static_cast<double>(simd::chosen_path().single.lanes) * (single ? 1 : 0.5);

  SolverCost cost;
  cost.field_bytes = columns * slots * bytes;
  cost.factor_bytes = options.method == Method::Iterative ? 0 : columns * factor_numbers * bytes;
  cost.solve_bytes =
      cost.field_bytes * (2.2 + 2 * std::min<double>(steps, tuning::krylov_depth(cost.field_bytes)));
  cost.setup_seconds = 0.05 + hbs::root_level(grid.columns) * std::pow(full_rank / 70, 2.5) * 0.02;
  cost.factor_seconds = cost.factor_bytes > 0 ? columns * factor_flops / flops_per_second : 0;
  cost.solve_seconds = steps * 1.5 * columns * product_flops / flops_per_second;
  return cost;
}

}  // namespace colonnade

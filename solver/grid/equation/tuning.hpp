// The solver's tuned constants, which the solver and its cost model share.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

namespace colonnade::tuning {

/// Below this tolerance, the rounding of single precision would show in the result.
inline constexpr double finest_single_tolerance = 2e-5;

/// The kernel's compression error over the solve's tolerance, for a contrast of 1.
inline constexpr double compression_share = 0.1;
/// What compression leaves out adds up over more sites on a finer grid. Beyond this many points per
/// wavelength, it tightens in proportion.
inline constexpr double usual_resolution = 40;

/// The absolute error allowed in T. It matters in proportion to the contrast.
inline double kernel_tolerance(double solve_tolerance, double contrast, double resolution) {
  return compression_share * solve_tolerance /
         (std::max(1.0, contrast) * std::max(1.0, resolution / usual_resolution));
}

/// The share of the radiation that the factors' profiles leave out, and their ports' cut-off for a contrast
/// of 1.
struct FactorSize {
  double profile_loss, port_tolerance;
};

/// From the cheapest preconditioner to the direct solver, which keeps every profile.
inline constexpr std::array<FactorSize, 5> factor_sizes{
    {{2e-3, 1e-2}, {5e-4, 2.5e-3}, {1e-4, 4e-4}, {2e-5, 4e-5}, {0, 0}}};

/// Ports cannot be resolved past this: their singular values come from a Gram matrix.
inline constexpr double finest_port_tolerance = 1e-7;

inline double port_tolerance(int size, double solve_tolerance, double contrast) {
  const double wanted = std::max(factor_sizes.at(size).port_tolerance, compression_share * solve_tolerance);
  return std::max(wanted / std::max(1.0, contrast), finest_port_tolerance);
}

/// The next size of factors costs about this many steps. It is taken where more than that seem to remain.
inline constexpr int steps_worth_larger_factors = 16;
/// Each size saves a solve about a third of its steps, but its own steps cost more, so two are the best.
inline bool pays_to_enlarge(std::ptrdiff_t steps, int later_solves) {
  return steps > 2 && steps * later_solves > 4 * steps_worth_larger_factors;
}
/// The steps with one size after which the solver takes the next whatever the trend, or at the last gives up.
inline constexpr int most_steps = 200, most_steps_without_factors = 2000;

/// Krylov directions are kept up to a budget of memory, since a good preconditioner needs few.
inline int krylov_depth(double field_bytes) {
  constexpr double budget_bytes = 2.6e9;
  return static_cast<int>(std::clamp(budget_bytes / (2 * field_bytes), 2.0, 400.0));
}

}  // namespace colonnade::tuning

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

/// One set of factors: the share of the radiation that its profiles leave out, and its ports' cut-off for a
/// contrast of 1.
struct Rung {
  double profile_loss, port_tolerance;
};

/// From the cheapest preconditioner to the direct solver, which keeps every profile.
inline constexpr std::array<Rung, 5> ladder{
    {{2e-3, 1e-2}, {5e-4, 2.5e-3}, {1e-4, 4e-4}, {2e-5, 4e-5}, {0, 0}}};

/// Corner fields give TM a long tail of weak profiles. Krylov steps deal with those more cheaply.
inline constexpr double tm_loss_factor = 6;

/// Ports cannot be resolved past this: their singular values come from a Gram matrix.
inline constexpr double finest_port_tolerance = 1e-7;

/// The next rung costs about this many steps. It is taken where more than that seem to remain.
inline constexpr int steps_worth_a_rung = 16;
/// Each rung saves a solve about a third of its steps, but its own steps cost more, so two are the best.
inline bool pays_to_climb(std::ptrdiff_t steps, int solves_to_come) {
  return steps > 2 && steps * solves_to_come > 4 * steps_worth_a_rung;
}
/// The steps on one rung after which the solver climbs whatever the trend, or at the top gives up.
inline constexpr int most_steps = 200, most_steps_without_factors = 2000;

/// Krylov directions are kept up to a budget of memory, since a good preconditioner needs few.
inline int krylov_depth(double field_bytes) {
  constexpr double budget_bytes = 2.6e9;
  return static_cast<int>(std::clamp(budget_bytes / (2 * field_bytes), 2.0, 400.0));
}

/// A rung also takes over half as much memory again. Where that is gigabytes, it has to save this many times
/// the usual steps.
inline int patience(double field_bytes) {
  constexpr double large_field_bytes = 2e8;
  return field_bytes > large_field_bytes ? 3 : 1;
}

}  // namespace colonnade::tuning

// What the balances of power of all geometries share. Each part of a balance is computed by itself, so that
// their sum tests the solution.
#pragma once

#include "core/special/legendre.hpp"
#include "monitors/results.hpp"

namespace colonnade {

/// Of the incident power, for the integrals over the waves that leave.
inline constexpr double integral_tolerance = 1e-4;
/// A mode whose decay over the device is under `least_decay` counts as bound. An integral then skips its pole
/// by `pole_gap` over the device's width, which is far wider than the pole and narrower than all else.
inline constexpr double least_decay = 1e-5, pole_gap = 3e-3;

/// Up to three powers that are integrated together.
using PowerDensities = std::array<double, 3>;

/// A resonance of the integrand.
struct Peak {
  double at = 0, half_width = 0;
  bool skipped = false;  ///< Leaves a gap of that width instead.
};

/// A power spectrum over kx or an angle. It oscillates as fast as the device is wide, and has square-root
/// branch points and narrow resonances.
struct PeakedRange {
  std::vector<double> branch_points;  ///< The least and the greatest are the ends of the range.
  std::vector<Peak> peaks;
  double width = 0;      ///< The integrand turns no faster than exp(i kx width).
  double tolerance = 0;  ///< Absolute.
};

/// Adds up the integrand over some nodes. It is called from many threads.
using WeightedSum = std::function<PowerDensities(const std::vector<Node>&)>;
PowerDensities peaked_integral(PeakedRange range, const WeightedSum& weighted_sum);

/// A plane wave itself, or a beam's axis. Null for a dipole.
inline const SpaceWave* wave_of(const SpaceSource& source) {
  const auto* beam = std::get_if<SpaceBeam>(&source);
  return beam != nullptr ? &beam->axis : std::get_if<SpaceWave>(&source);
}

/// Adds the total, the transmission and the reflection to a balance that has its shares.
PowerBalance completed(PowerBalance power, const SourceSpec& source);

/// From a plane wave's balance. The specular powers, below and above, are the bare stack's own, with their
/// interference. `geometric` is the device's size, as the wave sees it.
CrossSections cross_sections(const PowerBalance& power, std::array<double, 2> specular, double geometric);

/// The shares of a plane wave that meets nothing but the layers, without `incident`. None for any other case.
std::optional<PowerBalance> bare_stack_balance(const SolvedCase& solved);

}  // namespace colonnade

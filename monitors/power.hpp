// What the balances of power of all geometries share. Each part of a balance is computed by itself, so that
// their sum tests the solution.
#pragma once

#include "monitors/results.hpp"
#include "solver/interface/solved_case.hpp"

namespace colonnade {

/// Of the incident power, for the integrals over the waves that leave.
inline constexpr double integral_tolerance = 1e-4;
/// A mode whose decay over the device is under `least_decay` counts as bound. An integral then skips its pole
/// by `pole_gap` over the device's width, which is far wider than the pole and narrower than all else.
inline constexpr double least_decay = 1e-5, pole_gap = 3e-3;

/// Adds the total, the transmission and the reflection to a balance that has its shares.
PowerBalance completed(PowerBalance power, const SourceSpec& source);

/// From a plane wave's balance. The specular powers, below and above, are the bare stack's own, with their
/// interference. `geometric` is the device's size, as the wave sees it.
CrossSections cross_sections(const PowerBalance& power, std::array<double, 2> specular, double geometric);

/// The shares of a plane wave that meets nothing but the layers, without `incident`. None for any other case.
std::optional<PowerBalance> bare_stack_balance(const SolvedCase& solved);

}  // namespace colonnade

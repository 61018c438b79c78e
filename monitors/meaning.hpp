// Decides which figures of a case mean something, whatever its geometry. The others are left out, with the
// reason, since a number in a result will be used whatever a warning says of it.
#pragma once

#include "monitors/monitor.hpp"

namespace colonnade {

/// A balance of power is never held to less than this.
inline constexpr double balance_tolerance = 0.01;

/// Takes the measured power: leaves out what the source or the device makes meaningless, and finds the
/// imbalance of the rest.
void review_power(const SolvedCase& solved, CaseMeasurements& measured);

/// Leaves out where the power goes.
void omit_shares(const std::string& reason, CaseMeasurements& measured);

/// Takes the measured lens, whose aperture is so many perfect spots wide.
void review_lens(double spots_across, double wavelength, CaseMeasurements& measured);

}  // namespace colonnade

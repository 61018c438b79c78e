// Decides which figures of a case mean something, whatever its geometry. The others are left out, with the
// reason, since a number in a result will be used whatever a warning says of it.
#pragma once

#include "monitors/monitor.hpp"

namespace colonnade {

/// A balance of power is never held to less than this.
inline constexpr double balance_tolerance = 0.01;

/// Starts a case's measurements with its power. It leaves out what the source or the device makes
/// meaningless, and finds the imbalance of the rest.
CaseMeasurements review_power(const SolvedCase& solved, std::optional<PowerBalance> power);

/// Leaves out where the power goes.
void omit_shares(const std::string& reason, CaseMeasurements& measured);

/// The widest spot or beam that has to do with a device of this width. A wider one would take minutes to
/// scan.
double widest_target(double device_width, double wavelength);

/// Adds the figures of the objective's lens, if that is one. `spot`, `aperture` and `device` are widths, the
/// first that of the perfect spot. False if that is too wide a target, so that it gets no views either.
bool survey_lens(const MonitorRequest& request, double spot, double aperture, double device,
                 double wavelength, const std::function<LensFigures()>& find_figures,
                 CaseMeasurements& measured);

}  // namespace colonnade

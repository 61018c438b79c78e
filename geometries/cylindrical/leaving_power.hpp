// The power that leaves within a range of angles, as a sum over measurements.
#pragma once

#include "colonnade/objective.hpp"
#include "core/outline.hpp"
#include "solver/background/sources/source.hpp"

namespace colonnade {

/// Gauss's rule over the far field. A plane wave's own light, from the device's width, and its interference
/// count as leaving in the one direction in which it goes on or is reflected. Angles are degrees from +y
/// towards +x.
PowerForm far_field_power(Interval angles, const Medium& medium, Box device, const SourceSpec& spec,
                          const Source& source);

/// The diffraction orders in the range, each with its efficiency times the `incident` power.
PowerForm power_in_orders(Interval angles, const Medium& medium, double period, const PlaneWave& wave,
                          double incident);

}  // namespace colonnade

// How many samples a monitor takes. check_monitor, which holds them to the limits, is in monitor.hpp.
#pragma once

#include "monitors/monitor.hpp"

namespace colonnade {

Index line_samples(const LineMonitor& line, const Medium& medium);
/// Along x, and along y.
std::array<Index, 2> map_samples(const MapMonitor& map, const Medium& medium);
/// By default, enough to resolve the narrowest lobe of a device of this width.
Index far_field_samples(const FarFieldMonitor& far, const Medium& medium, double width);

}  // namespace colonnade

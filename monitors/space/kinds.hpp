// The monitors of a job in three dimensions, where z is up.
#pragma once

#include "monitors/monitor.hpp"

namespace colonnade {

/// As read_monitor. The schema has seen to it that each point has three coordinates.
Monitor read_space_monitor(const std::string& name, const Options& options);

/// What these monitors will ask of the setting's one light, and the views if it gets them.
std::vector<Sampling> samplings_of(const Setting& setting, std::span<const Monitor> monitors, bool views);

}  // namespace colonnade

// What the lights of a setting will cost: their solves, and the fields that are asked of them.
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade::posts {

/// The coherent parts of a light, in wavelengths.
std::vector<SpaceSource> parts_of(const Setting& setting, const Light& light);
std::vector<SpaceSource> all_parts(const Setting& setting);

/// Monitors are measured at every level, so only the views count as `measuring_seconds`.
Cost predicted_cost(const Setting& setting, double level);

}  // namespace colonnade::posts

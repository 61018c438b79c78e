// Chooses the basis from the job and the level. Half as high a level again gives under half the error.
#pragma once

#include "walls/basis.hpp"
#include "walls/frame.hpp"

namespace colonnade::walls {

/// The level that is expected to give the setting's accuracy.
double level_for(const Setting& setting);

/// The frame's painting must be within its limits.
BasisPlan plan_basis(const Setting& setting, const Frame& frame, double level);

}  // namespace colonnade::walls

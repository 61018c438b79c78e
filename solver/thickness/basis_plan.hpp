// Chooses the basis from the job and the level. Half as high a level again gives under half the error.
#pragma once

#include "solver/thickness/basis.hpp"
#include "solver/thickness/frame.hpp"

namespace colonnade::walls {

/// The level that is expected to give the setting's accuracy.
double level_for(const Setting& setting);

/// 1 for the leanest useful basis. Whatever limits the accuracy must shrink as this grows, or two levels
/// would share its error, and the estimate would be blind to it.
double richness_of(double level);

/// The frame's painting must be within its limits.
BasisPlan plan_basis(const Setting& setting, const Frame& frame, double level);

}  // namespace colonnade::walls

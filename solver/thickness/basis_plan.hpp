// Chooses the basis from the job and the level. Half as high a level again gives under half the error.
#pragma once

#include "solver/thickness/basis.hpp"
#include "solver/thickness/frame.hpp"

namespace colonnade::walls {

/// For the default accuracy, and of the leanest useful basis. The scale is arbitrary, and large enough for
/// whole numbers to serve as levels.
inline constexpr double usual_level = 27, lean_level = 18;

/// The error falls about as this power of the level: the chains are made so, and TM's corners allow little
/// more.
inline constexpr double error_power = 4;

/// Whatever limits the accuracy must shrink as this grows, or two levels would share its error, and the
/// estimate would be blind to it.
constexpr double richness_of(double level) {
  return level / lean_level;
}

/// The degree that follows a wave with this phase across half of an element, and the corners at its ends.
double wave_degree(double phase, double richness);

/// The frame's painting must be within its limits.
BasisPlan plan_basis(const Setting& setting, const Frame& frame, double level);

}  // namespace colonnade::walls

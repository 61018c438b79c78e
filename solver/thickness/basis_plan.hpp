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

inline double level_for(double accuracy) {
  return std::ceil(usual_level * std::pow(default_accuracy / accuracy, 1 / error_power));
}

/// Whatever limits the accuracy must shrink as this grows, or two levels would share its error, and the
/// estimate would be blind to it.
constexpr double richness_of(double level) {
  return level / lean_level;
}

/// The degree that follows a wave with this phase across half of an element, and the corners at its ends.
double wave_degree(double phase, double richness);

/// The same for an element of this thickness and material.
int degree_for(double thickness, Complex permittivity, double richness);

/// The part of `plan_basis` that absorber.cpp does.
void choose_chains(const Setting& setting, const Frame& frame, double richness, BasisPlan& plan);
/// The frame's painting must be within its limits.
BasisPlan plan_basis(const Setting& setting, const Frame& frame, double level);

/// Of a slice, in wavelengths. At optical ones this is an atom, and no permittivity holds below it.
inline constexpr double least_size = 2e-4;

/// Whether this source's field must be read by Basis::smeared_at near its wall. A TM dipole's near field
/// makes the highest degrees of every element ring along its wall, and the kernel is blind to those.
bool needs_smearing(const Medium& medium, const Frame& frame, const SourceSpec& source);

/// From a point to the nearest thing that makes its near field matter: a corner, a wall, or a material that
/// absorbs it.
double clearance(Point point, const Setting& setting);

/// In TM the field of a device far smaller than the wavelength varies over the device's own size. This is
/// that size, or nothing for any other device.
std::optional<double> static_size(const Setting& setting);

}  // namespace colonnade::walls

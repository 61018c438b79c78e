// Where the field is singular, one polynomial across a slab converges slowly and rings far from the cause. So
// slabs are cut into slices that shrink geometrically towards dipoles and probes, and in TM towards the
// corners of metals.
#pragma once

#include "solver/thickness/frame.hpp"

namespace colonnade::walls {

/// Of a slice, in wavelengths. At optical ones this is an atom, and no permittivity holds below it.
inline constexpr double least_size = 2e-4;

struct Slice {
  Interval y;
  int slab = 0;
  bool graded = false;  ///< A singularity, and not the wavelength, sets how fast the field varies in it.
  bool holds_point = false;
};

/// Whether this source's field must be read by Basis::smeared_at near its wall. A TM dipole's near field
/// makes the highest degrees of every element ring along its wall, and the kernel is blind to those.
bool needs_smearing(const Medium& medium, const Frame& frame, const SourceSpec& source);
/// Whether any of the setting's must.
bool needs_smearing(const Setting& setting, const Frame& frame);

/// From a point to the nearest thing that makes its near field matter: a corner, a wall, or a material that
/// absorbs it.
double clearance(Point point, const Setting& setting);

/// In TM the field of a device far smaller than the wavelength varies over the device's own size. This is
/// that size, or nothing for any other device.
std::optional<double> static_size(const Setting& setting);

/// From the bottom, without gaps. `richness` is that of basis_plan.hpp.
std::vector<Slice> graded_slices(const Setting& setting, const Frame& frame, double richness);

}  // namespace colonnade::walls

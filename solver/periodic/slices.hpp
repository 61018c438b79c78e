// Where the thickness is cut into slabs. Every flat face is a cut. A slanted or curved side becomes a
// staircase, whose steps shrink as the level rises, so that two levels tell the error of the slicing along
// with the rest.
#pragma once

#include <map>

#include "solver/interface/solver.hpp"

namespace colonnade::periodic {

/// In units of sigma. The share of a Gaussian bump's material that lies further out is 4e-5.
inline constexpr double bump_reach = 4.5;

/// Of the equal slices across a Gaussian bump, along either axis.
int bump_slices(const GaussianBump& bump, Complex permittivity, double wavelength, double richness);

/// A coarse staircase has half the steps of the fine one.
enum class Stairs { Fine, Coarse };

struct Slices {
  /// At least two, in the job's unit. Each tells whether it is only a step of a staircase.
  std::map<double, bool> faces;
  bool has_stairs = false;  ///< Whether a sharp side is slanted or curved.
};
Slices slice(const Setting& setting, double richness, Stairs stairs);

}  // namespace colonnade::periodic

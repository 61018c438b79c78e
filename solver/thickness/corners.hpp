// In TM the field at a corner grows as a power of 1 / distance. Between dielectrics, and at a good conductor,
// that power is a third at most, and polynomials follow it well. It rises to 1 as a metal's permittivity
// nears -3 times its neighbour's. From there to -1/3 times, a plasmon runs into the corner, ever more slowly,
// and only loss stops it.
#pragma once

#include "solver/thickness/painting.hpp"

namespace colonnade::walls {

/// A height, in wavelengths, at which a weak metal and a dielectric may meet in a corner.
struct PlasmonicFace {
  double y = 0;
  Complex metal;
  double dielectric = 1;  ///< Of those that it may meet, the one that is nearest to a resonance.
};

/// None in TE, or where the scene passes `most_slabs`. It must have no foreign shape.
std::vector<PlasmonicFace> plasmonic_faces(const Medium& medium, const Scene& scene);

/// Warns of a corner that has no converged answer. Two bases may then agree, and both be wrong.
std::vector<std::string> corner_doubts(const Medium& medium, const Scene& scene);

}  // namespace colonnade::walls

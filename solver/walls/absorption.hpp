// The power that the materials in the box take: the integral of (k^2 Im b |u|^2 - Im a |grad u|^2) / k.
#pragma once

#include "solver/walls/interior.hpp"

namespace colonnade::walls {

/// For a field on the whole chain, and both halves of an even one. Lengths are in wavelengths.
double absorbed_in_box(ChainView view, Solved solved);

}  // namespace colonnade::walls

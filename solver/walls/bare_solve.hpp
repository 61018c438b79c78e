// The box without the device. It has one cross-section, so each mode is a scalar chain of its own, and the
// solve costs little beside a design's.
#pragma once

#include "solver/walls/interior.hpp"

namespace colonnade::walls {

/// The traces of a wave from outside, on the whole lattice. Each process finds them for itself.
BoxValues bare_traces(ChainView view, const Loads& source);

}  // namespace colonnade::walls

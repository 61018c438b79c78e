// The wall solver for bodies of revolution. ring_section.hpp and radial_modes.hpp have the method.
#pragma once

#include "scheme/scheme.hpp"

namespace colonnade {

const Scheme& round_scheme();

}  // namespace colonnade

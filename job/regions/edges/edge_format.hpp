// Rows of pillars and of rings: the types `pillars` and `lattice`, and those of plugins.
#pragma once

#include "job/regions/format.hpp"

namespace colonnade {

const RegionFormat& edge_format();

}  // namespace colonnade

// The geometries. Each is one folder here, and one line of table.cpp.
#pragma once

#include "job/geometry.hpp"

namespace colonnade {

extern const GeometryKind space_kind, round_kind, periodic_kind, cylindrical_kind;

}  // namespace colonnade

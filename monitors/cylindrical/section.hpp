// The power through a segment, from Poynting's vector Re(E x conj(H)): a plane wave of amplitude 1 in vacuum
// brings 1 for each unit of width.
#pragma once

#include "monitors/cylindrical/total_field.hpp"

namespace colonnade {

/// Upwards, or to the right if the segment is vertical.
double flux_through(TotalField& field, Point from, Point to);

}  // namespace colonnade

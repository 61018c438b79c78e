// The loss in the slabs, which is the integral over them of
//     (Im(k^2 b) |u|^2 - Im(a) |grad u|^2) / k,      with the a and b of solver/thickness/basis.hpp.
#pragma once

#include "solver/periodic/bloch_field.hpp"

namespace colonnade::periodic {

/// The power that one cell absorbs. No wave in it is shorter than the vacuum's over `index`.
double absorbed_in_slabs(const BlochField& field, const walls::Basis& basis, double index);

}  // namespace colonnade::periodic

// The start `lens` of a region of circular posts. Each site is taken to act as an endless lattice of its own
// post would, with the amplitude t(d) for the diameter d. The field at the focus is then in proportion to
//     sum over the sites of   w t(d) exp(i phi),
// where phi is the phase of the light that falls on the site, and of its way on to the focus, and w is the
// strength of both. Each site gets the cell with the most light in the phase offset - phi, and the offset is
// that which makes the sum largest.
#pragma once

#include "design/starts/starts.hpp"

namespace colonnade {

extern const DesignedStart lens_of_posts;

}  // namespace colonnade

// A dipole in the bare stack. Its field is that of a uniform medium, in closed form, and a fan of what the
// faces add. In that fan, a TE channel carries the moment across each heading, and two TM channels carry the
// moment along it and along z.
#pragma once

#include <memory>

#include "solver/posts/light/illumination.hpp"

namespace colonnade::posts {

std::unique_ptr<Illumination> illumination_of(const Medium& medium, const SpaceDipole& dipole,
                                              double tolerance);

}  // namespace colonnade::posts

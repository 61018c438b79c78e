// The parts of the geometry in three dimensions, which space.cpp puts together.
#pragma once

#include "design/geometry.hpp"

namespace colonnade {

/// `aperture_area` is that of the largest design region, if the job has one that does not repeat.
std::unique_ptr<CaseContext> space_context(const Problem& problem, const Case& which,
                                           std::optional<double> aperture_area);

}  // namespace colonnade

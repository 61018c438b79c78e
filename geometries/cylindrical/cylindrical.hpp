// A device of finite width that has no end along z.
#pragma once

#include "job/geometry.hpp"

namespace colonnade {

std::shared_ptr<const JobGeometry> cylindrical_geometry();

/// Refuses a point with a z anywhere in a job.
void conform_to_plane(Json& job, const Place& place, bool chose_polarization);

}  // namespace colonnade

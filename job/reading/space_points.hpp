// What the schema cannot say: only an axisymmetric job has points with a z, and it has no default
// polarization.
#pragma once

#include "job/reading/json_text.hpp"

namespace colonnade {

/// The job must conform to the schema. Its points that have to lie in the plane z = 0 lose their z.
void conform_to_geometry(Json& job, const std::string& file, bool chose_polarization);

}  // namespace colonnade

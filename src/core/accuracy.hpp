// Where the method stops being accurate.
#pragma once

#include <string>
#include <vector>

#include "core/medium.hpp"
#include "core/scene.hpp"

namespace colonnade {

/// Of all that lies on the grid. For a metal, it is the root of the permittivity's magnitude.
double highest_index(const Medium& medium, const Scene& scene);

/// A sentence for each reason to doubt the result: gain, metal shapes, a resolution too low for the index.
/// Throws InputError for a material that the method cannot handle at all.
std::vector<std::string> accuracy_warnings(const Medium& medium, const Scene& scene, double resolution);

}  // namespace colonnade

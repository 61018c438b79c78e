// Where the method stops being accurate.
#pragma once

#include <string>
#include <vector>

#include "core/medium.hpp"
#include "core/scene.hpp"

namespace colonnade {

/// A sentence for each reason to doubt the result: gain, metal shapes, a resolution too low for the index.
/// Throws InputError for a material that the method cannot handle at all.
std::vector<std::string> accuracy_warnings(const Medium& medium, const Scene& scene, double resolution);

}  // namespace colonnade

// The built-in materials. docs/materials.md lists their sources and ranges.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/materials/material.hpp"

namespace colonnade {

/// Chemical formulas and plain names.
std::vector<std::string> library_names();

/// Nothing for a name that is not among those.
std::optional<Material> library_material(const std::string& name);

}  // namespace colonnade

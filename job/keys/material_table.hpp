// A material from a table of wavelength, n and k, as ellipsometers, catalogues and spreadsheets save it.
#pragma once

#include <string>
#include <string_view>

#include "core/materials/material.hpp"

namespace colonnade {

/// Reads decoded text: one table, or a table of n and one of k. docs/materials.md has the forms. `wanted` is
/// a wavelength of the job, in micrometres. Throws InputError, which begins with `name`.
Material parse_material_table(std::string_view text, const std::string& name, double wanted);

}  // namespace colonnade

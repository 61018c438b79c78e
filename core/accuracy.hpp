// Where the methods stop being accurate.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/medium.hpp"
#include "core/scene.hpp"

namespace colonnade {

/// Of all that lies on the grid. For a metal, it is the root of the permittivity's magnitude.
double highest_index(const Medium& medium, const Scene& scene);

/// Why no solver can handle one of the materials, if so.
std::optional<std::string> beyond_maxwell(const Medium& medium, const Scene& scene);
/// The same for the grid, which takes fewer.
std::optional<std::string> beyond_grid(const Medium& medium, const Scene& scene);

/// Whether TM light meets a shape that is, or cuts into, a metal or a strong absorber. Most solvers converge
/// slowly there.
bool has_tm_metal(const Medium& medium, const Scene& scene);

bool has_gain(const Medium& medium, const Scene& scene);
/// Says so if a material has gain, which is nearly always a slip of sign.
std::optional<std::string> gain_warning(const Medium& medium, const Scene& scene);
/// A sentence for each reason to doubt the grid's result: metal shapes, a resolution too low for the index.
std::vector<std::string> grid_warnings(const Medium& medium, const Scene& scene, double resolution);

}  // namespace colonnade

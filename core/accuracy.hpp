// Materials that no solver takes, or whose results are in doubt whichever solves them.
#pragma once

#include <optional>
#include <string>

#include "core/medium.hpp"
#include "core/scene.hpp"

namespace colonnade {

/// The words for a permittivity that breaks a rule.
std::string broken_rule(Complex permittivity, const std::string& rule);

/// Why no solver can handle one of the materials, if so.
std::optional<std::string> beyond_maxwell(const Medium& medium, const Scene& scene);

/// Whether TM light meets a shape that is, or cuts into, a metal or a strong absorber. Most solvers converge
/// slowly there.
bool has_tm_metal(const Medium& medium, const Scene& scene);

bool has_gain(const Medium& medium, const Scene& scene);
/// Says so if a material has gain, which is nearly always a slip of sign.
std::optional<std::string> gain_warning(const Medium& medium, const Scene& scene);

}  // namespace colonnade

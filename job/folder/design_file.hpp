// The format of design.json.
#pragma once

#include <string>
#include <vector>

#include "design/problem.hpp"

namespace colonnade {

inline constexpr int design_format_version = 1;

std::string format_design(const DesignValues& values, const std::vector<std::string>& types,
                          const std::string& unit, std::span<const FreeNumber> free = {});

/// The values in the given unit. Throws InputError, which begins with `name`.
DesignValues parse_design(std::string_view text, const std::string& name, double micrometres_per_unit);

}  // namespace colonnade

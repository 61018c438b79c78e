// The format of design.json.
#pragma once

#include "design/problem.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {

inline constexpr int design_format_version = 1;

std::string format_design(const DesignValues& values, const std::vector<std::string>& types,
                          const std::string& unit, const Problem& problem);

/// The values in the given unit, from the file's JSON or its text. Throws InputError, which begins with
/// `name`.
DesignValues design_values(Json document, const std::string& name, double micrometres_per_unit);
DesignValues parse_design(std::string_view text, const std::string& name, double micrometres_per_unit);

}  // namespace colonnade

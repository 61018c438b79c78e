// A folder records the names of the plugins and Python objectives that its work used, and never loads them.
#pragma once

#include <string>
#include <vector>

#include "job/reading/json_text.hpp"

namespace colonnade {

/// Those that a marker records.
std::vector<std::string> additions_in(const Json& marker);

/// Throws InputError, which says how to give them again, if fewer are given than `work` used.
/// `work` is such as "the run in runs/lens".
void require_additions(const std::string& work, const std::vector<std::string>& used,
                       const std::vector<std::string>& given);

}  // namespace colonnade

// A folder records the names of the plugins and Python objectives that its work used, and never loads them.
#pragma once

#include <string>
#include <vector>

namespace colonnade {

/// Throws InputError, which says how to give them again, if fewer are given than `work` used.
/// `work` is such as "the run in runs/lens".
void require_additions(const std::string& work, const std::vector<std::string>& used,
                       const std::vector<std::string>& given);

}  // namespace colonnade

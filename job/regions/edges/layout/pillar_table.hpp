// The table of pillars that `colonnade export` writes, also after a spreadsheet has had it.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

/// The edges of each region that has a row, in the given unit. Throws InputError, which begins with `name`.
std::map<std::size_t, std::vector<double>> parse_pillar_table(std::string_view text, const std::string& name,
                                                              double micrometres_per_unit);

}  // namespace colonnade

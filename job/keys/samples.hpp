// The table of a `samples` source.
#pragma once

#include <string_view>

#include "solver/background/sources/source.hpp"

namespace colonnade {

/// Reads the columns x, real part and imaginary part: in that order, or in the order that a header names.
/// x is in the job's unit, unless its title names another. Throws InputError, which begins with `name`.
Samples parse_samples(std::string_view text, std::string_view name, double micrometres_per_unit = 1);

}  // namespace colonnade

// The table of a `samples` source.
#pragma once

#include <string_view>

#include "solver/waves/source.hpp"

namespace colonnade {

/// Reads the columns x, real part and imaginary part: in that order, or in the order that a header names.
/// Throws InputError, which begins with `name`.
Samples parse_samples(std::string_view text, std::string_view name);

}  // namespace colonnade

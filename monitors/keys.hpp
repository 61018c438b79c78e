// The limits and the checks that the keys of all kinds of monitor share.
#pragma once

#include <initializer_list>

#include "colonnade/options.hpp"
#include "core/numbers.hpp"

namespace colonnade {

/// Points go into result.json. In the fields file, a sample takes 24 to 96 bytes.
inline constexpr Index most_points = 100'000, most_line_samples = 10'000'000, most_pixels = 100'000'000;

Interval read_range(const Options& options, const std::string& key);

/// For a length of so many wavelengths. In every monitor a count of 0 asks for the default.
Index sample_count(Index asked, double wavelengths, Index most_by_default);

/// These throw an InputError that starts with the key.
void check_place(const char* key, std::initializer_list<double> coordinates, double wavelength);
void check_count(const char* key, Index value, Index most);
void check_angles(const char* key, Interval degrees);

}  // namespace colonnade

// The stated limits on input. Each is far above real use, and is checked before anything large is allocated.
// The limits on the lengths of a job's lists are in the schema.
#pragma once

#include <cstddef>

namespace colonnade::limits {

inline constexpr std::size_t file_bytes = std::size_t{256} << 20;
inline constexpr std::size_t material_file_bytes = std::size_t{16} << 20;
inline constexpr std::size_t nesting = 32;
/// Of all the files that one job names.
inline constexpr std::size_t input_bytes = std::size_t{1} << 30;
/// Values in one JSON file or table. The design of a lens a metre wide has 16 million.
inline constexpr std::size_t values = 20'000'000;
/// In one table or region. A lens 2,000 wavelengths across has about so many.
inline constexpr std::size_t posts = 10'000'000;
/// Of `points` monitors, over all cases. Their values go into result.json.
inline constexpr std::size_t monitor_points = 2'000'000;
/// A lens a metre wide is 2 million wavelengths.
inline constexpr double width_wavelengths = 2.5e6;
/// Of the layers and shapes together: a plate a centimetre thick, in green light. The work grows with the
/// modes that it guides, and beyond it doubles no longer tell them apart.
inline constexpr double height_wavelengths = 2e4;
/// Beyond this distance from the origin, doubles no longer hold a phase to a thousandth of a radian.
inline constexpr double coordinate_wavelengths = 1e10;
inline constexpr double index = 1000;

}  // namespace colonnade::limits

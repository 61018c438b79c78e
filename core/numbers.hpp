// The index type and the constants that every layer uses.
#pragma once

#include <cstdint>
#include <numbers>

#include "colonnade/types.hpp"

namespace colonnade {

using Index = std::int64_t;

inline constexpr double pi = std::numbers::pi;
inline constexpr Complex imaginary_unit{0, 1};

constexpr double radians(double degrees) {
  return degrees * pi / 180;
}

constexpr Index ceil_div(Index count, Index group) {
  return (count + group - 1) / group;
}

}  // namespace colonnade

// The vector kernels include this, so it holds only plain data.
#pragma once

namespace colonnade::walls::lanes {

/// A function on the lattice is interpolated from so many points.
inline constexpr int taps = 8;

}  // namespace colonnade::walls::lanes

// `export` is written in Python, and must work where the compiled extension has not been built. So it has
// this program round its edges, by the same code that serves `grid_snap`.
#pragma once

#include <string_view>

namespace colonnade {

/// No command for users: it is the sole argument with which python/colonnade/_snap.py calls the program.
inline constexpr std::string_view snap_request = "--snap-edges";

/// Reads doubles from standard input: the ends of the region, the least width and gap, and the edges. Writes
/// the nearest allowed whole numbers as doubles, and returns the exit code.
int serve_snap();

}  // namespace colonnade

// Starts the commands that are written in Python: `export` and `report`.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

/// Runs `python -m colonnade COMMAND ARGUMENTS...` with the package that came with this program, under the
/// first interpreter that has what the command needs. No shell is involved, and nothing is imported from
/// the current folder or the run's. The command prints its own messages.
/// Returns the exit code for the program. Throws RunError, saying what to install, where nothing can run it.
int run_python_tool(const std::string& command, const std::vector<std::string>& arguments);

/// `export` must work where the compiled extension has not been built, so it has this program round its
/// edges, by the code that serves `grid_snap`. This is the sole argument of that call, and no command for
/// users.
inline constexpr std::string_view snap_request = "--snap-edges";

/// Reads doubles from standard input: the ends of the region, the least width and gap, and the edges. Writes
/// the nearest allowed whole numbers as doubles, and returns the exit code.
int serve_snap();

}  // namespace colonnade

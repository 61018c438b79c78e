// Starts the commands that are written in Python: `export` and `report`.
#pragma once

#include <string>
#include <vector>

namespace colonnade {

/// Runs `python -m colonnade COMMAND ARGUMENTS...` with the package that came with this program, under the
/// first interpreter that has what the command needs. No shell is involved, and nothing is imported from
/// the current folder or the run's. The command prints its own messages.
/// Returns the exit code for the program. Throws RunError, saying what to install, where nothing can run it.
int run_python_tool(const std::string& command, const std::vector<std::string>& arguments);

}  // namespace colonnade

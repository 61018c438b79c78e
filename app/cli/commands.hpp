// The commands, apart from how their arguments are spelt. Each returns the exit code, or throws.
#pragma once

#include "app/cli/console.hpp"

namespace colonnade {

enum ExitCode { done = 0, check_failed = 1, bad_input = 2, could_not_finish = 3 };

struct Arguments {
  const Team* team = &lone_process;
  std::string input;   ///< A job, a run's folder, or the name of a template.
  std::string output;  ///< -o.
  std::vector<std::string> plugins;
  bool overwrite = false;
  std::optional<int> iterations;
  std::vector<std::string> varied;     ///< Each --vary.
  std::vector<std::string> passed_on;  ///< Flags for a command that is written in Python.
};

int run_command(const Arguments& arguments, Console& console);
int resume_command(const Arguments& arguments, Console& console);
int sweep_command(const Arguments& arguments, Console& console);
int check_command(const Arguments& arguments, Console& console);
int check_gradient_command(const Arguments& arguments, Console& console);
int init_command(const Arguments& arguments, Console& console);
int schema_command(const Arguments& arguments, Console& console);
int report_command(const Arguments& arguments, Console& console);
int export_command(const Arguments& arguments, Console& console);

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

// The commands, apart from how their arguments are spelt. Each returns the exit code, or throws.
#pragma once

#include <optional>
#include <string>
#include <vector>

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

}  // namespace colonnade

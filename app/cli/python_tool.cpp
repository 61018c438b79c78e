// Starts the commands that are written in Python, `export` and `report`, and rounds edges for the first.
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <sstream>

#include "app/cli/commands.hpp"
#include "app/cli/signals.hpp"
#include "colonnade/errors.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;

/// How _launch.py says that this interpreter is too old or lacks a package (EX_UNAVAILABLE).
constexpr int unsuitable = 69;
/// How a wrapper, such as a version manager's, says that it has no interpreter behind it.
constexpr int not_found = 127;

/// The folders of a search path, but for relative ones, which would reach into the current folder.
std::vector<std::string> absolute_folders(const char* variable) {
  const char* value = std::getenv(variable);
  std::istringstream list(value != nullptr ? value : "");
  std::vector<std::string> folders;
  for (std::string folder; std::getline(list, folder, ':');) {
    if (folder.starts_with('/')) folders.push_back(folder);
  }
  return folders;
}

fs::path find_launcher(const fs::path& program_folder) {
  const fs::path installed = program_folder.parent_path() / "share/colonnade/python";
  for (const fs::path& folder : {program_folder / "python", installed}) {
    fs::path launcher = folder / "colonnade/_launch.py";
    std::error_code unreadable;
    if (fs::exists(launcher, unreadable)) return launcher;
  }
  throw RunError(fmt::format("Colonnade's Python files are missing from {}. Install Colonnade again.",
                             installed.string()));
}

/// In a virtual environment, the interpreter beside the program is the one that it was installed for.
std::vector<fs::path> interpreters(const fs::path& program_folder) {
  const char* chosen = std::getenv("COLONNADE_PYTHON");
  if (chosen != nullptr && *chosen != '\0') return {chosen};
  std::vector<fs::path> found{program_folder / "python3"};
  for (const std::string& folder : absolute_folders("PATH")) found.push_back(fs::path(folder) / "python3");
  found.emplace_back("/usr/bin/python3");
  return found;
}

/// The child inherits it. This process only waits from here on.
void set_environment(const fs::path& program) {
  const std::string search_path = fmt::format("{}", fmt::join(absolute_folders("PYTHONPATH"), ":"));
  setenv("PYTHONPATH", search_path.c_str(), /*replace=*/1);
  setenv("_COLONNADE_PROGRAM", program.c_str(), /*replace=*/1);
}

/// The exit code, or nothing where the program could not be started.
std::optional<int> run_and_wait(std::vector<std::string> words) {
  std::vector<char*> argv(words.size() + 1, nullptr);
  std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });
  pid_t child = 0;
  if (posix_spawnp(&child, argv.front(), nullptr, nullptr, argv.data(), environ) != 0) return {};
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) throw RunError(fmt::format("Lost track of {} while it ran.", words.front()));
    kill(child, SIGINT);  // This program was told to stop, and the child must not outlive it.
  }
  return WIFSIGNALED(status) ? signal_exit_offset + WTERMSIG(status) : WEXITSTATUS(status);
}

}  // namespace

int run_python_tool(const std::string& command, const std::vector<std::string>& arguments) {
  const fs::path program = fs::read_symlink("/proc/self/exe"),
                 launcher = find_launcher(program.parent_path());
  set_environment(program);
  for (const fs::path& interpreter : interpreters(program.parent_path())) {
    std::vector<std::string> words{interpreter.string(), launcher.string(), command};
    words.insert(words.end(), arguments.begin(), arguments.end());
    const std::optional<int> code = run_and_wait(std::move(words));
    if (code && *code != unsuitable && *code != not_found) return *code;
  }
  const char* needs = command == "report"
                          ? " with numpy, matplotlib and h5py. Install them with `apt install "
                            "python3-matplotlib python3-h5py` or `pip install matplotlib h5py`"
                          : ". Install it with `apt install python3`";
  throw RunError(fmt::format(
      "`colonnade {}` needs Python 3.10 or newer{}, or set COLONNADE_PYTHON to such an interpreter.", command,
      needs));
}

int serve_snap() {
  constexpr std::size_t rule_numbers = 4;
  std::vector<double> given;
  for (double number = 0; std::fread(&number, sizeof number, 1, stdin) == 1;) given.push_back(number);
  const auto finite = [](double number) { return std::isfinite(number); };
  if (given.size() <= rule_numbers || !std::all_of(given.begin(), given.end(), finite)) return bad_input;
  const Spacing rule({given[0], given[1]}, LeastSizes{given[2], given[3]});
  const std::vector<double> edges = rule.snap({given.begin() + rule_numbers, given.end()}, 1, false);
  for (const double edge : edges) std::fwrite(&edge, sizeof edge, 1, stdout);
  return std::fflush(stdout) == 0 && std::ferror(stdout) == 0 ? done : could_not_finish;
}

}  // namespace colonnade

#include "app/cli/python_tool.hpp"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <sstream>
#include <string_view>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;

/// How _launch.py says that this interpreter is too old or lacks a package (EX_UNAVAILABLE).
constexpr int unsuitable = 69;
/// How a wrapper, such as a version manager's, says that it has no interpreter behind it.
constexpr int not_found = 127;
constexpr int signal_offset = 128;

fs::path this_program() {
  return fs::read_symlink("/proc/self/exe");
}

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

std::vector<std::string> child_environment() {
  std::string search_path;
  for (const std::string& folder : absolute_folders("PYTHONPATH")) {
    search_path += (search_path.empty() ? "" : ":") + folder;
  }
  std::vector<std::string> variables{"PYTHONPATH=" + search_path,
                                     "_COLONNADE_PROGRAM=" + this_program().string()};
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with("PYTHONPATH=")) variables.emplace_back(*variable);
  }
  return variables;
}

std::vector<char*> null_terminated(std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string& text : strings) pointers.push_back(text.data());
  pointers.push_back(nullptr);
  return pointers;
}

/// The exit code, or nothing where the program could not be started.
std::optional<int> run_and_wait(std::vector<std::string> words) {
  std::vector<std::string> variables = child_environment();
  pid_t child = 0;
  if (posix_spawnp(&child, words.front().c_str(), nullptr, nullptr, null_terminated(words).data(),
                   null_terminated(variables).data()) != 0) {
    return std::nullopt;
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) throw RunError(fmt::format("Lost track of {} while it ran.", words.front()));
    kill(child, SIGINT);  // This program was told to stop, and the child must not outlive it.
  }
  return WIFSIGNALED(status) ? signal_offset + WTERMSIG(status) : WEXITSTATUS(status);
}

}  // namespace

int run_python_tool(const std::string& command, const std::vector<std::string>& arguments) {
  const fs::path program_folder = this_program().parent_path();
  const fs::path launcher = find_launcher(program_folder);
  for (const fs::path& interpreter : interpreters(program_folder)) {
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

}  // namespace colonnade

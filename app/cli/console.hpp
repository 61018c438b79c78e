// All that the program prints. Messages and progress go to standard error, and results to standard output.
#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "job/sweep/sweep.hpp"

namespace spdlog {
class logger;
}

namespace colonnade {

/// Every text is made safe for a terminal here, since any of it may quote a user's file.
class Console {
 public:
  Console();
  ~Console() { end_bar(); }

  /// For every process but one, where several share a run. Errors are still shown.
  void silence() { silent_ = true; }

  void message(Severity severity, const std::string& text);
  void error(const std::string& text);
  /// A bar on a terminal, and otherwise a line for each iteration.
  void progress(const Progress& progress);
  /// A bar on a terminal, and otherwise at most a line a second.
  void progress(const SweepProgress& progress);
  void output(std::string_view text);

 private:
  void draw_bar(std::size_t count, std::size_t total, const std::string& text);
  void end_bar();

  std::shared_ptr<spdlog::logger> log_;
  bool terminal_, silent_ = false, bar_shown_ = false;
  double seconds_per_iteration_ = 0;
  std::chrono::steady_clock::time_point next_line_;  ///< Of a sweep's progress.
};

}  // namespace colonnade

#include "app/cli/console.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

#include "colonnade/errors.hpp"
#include "job/budget.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

constexpr std::size_t bar_cells = 24;
/// The newest iteration's share in the estimate of the time left, which then follows a change of fidelity.
constexpr double newest_share = 0.3;

bool draws_bars() {
  const char* kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::size_t terminal_width() {
  constexpr std::size_t usual = 80;
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : usual;
}

}  // namespace

Console::Console() : terminal_(draws_bars()) {
  const auto sink = std::make_shared<spdlog::sinks::stderr_color_sink_mt>();
  sink->set_color(spdlog::level::info, "");  // Only warnings and errors are coloured.
  log_ = std::make_shared<spdlog::logger>("colonnade", sink);
  log_->set_pattern("%^%v%$");
}

void Console::draw_bar(std::size_t count, std::size_t total, const std::string& text) {
  const std::string bar(std::min(bar_cells, bar_cells * count / std::max<std::size_t>(total, 1)), '=');
  const std::string line = fmt::format("[{:<{}}] {}/{}{}", bar, bar_cells, count, total, text);
  std::fputs(("\r" + line.substr(0, terminal_width() - 1) + "\033[K").c_str(), stderr);
  bar_shown_ = true;
}

void Console::end_bar() {
  if (std::exchange(bar_shown_, false)) std::fputs("\n", stderr);
}

void Console::message(Severity severity, const std::string& text) {
  if (silent_) return;
  end_bar();
  severity == Severity::Warning ? log_->warn("warning: " + printable(text)) : log_->info(printable(text));
}

void Console::error(const std::string& text) {
  end_bar();
  log_->error("error: " + printable(text));
}

void Console::progress(const Progress& progress) {
  if (silent_) return;
  seconds_per_iteration_ +=
      (seconds_per_iteration_ == 0 ? 1 : newest_share) * (progress.seconds - seconds_per_iteration_);
  const std::string left =
      format_seconds(seconds_per_iteration_ * (progress.iterations - progress.iteration));
  if (terminal_) {
    return draw_bar(progress.iteration, progress.iterations,
                    fmt::format("  objective {:.4g}  {} left", progress.objective, left));
  }
  log_->info(fmt::format("iteration {}/{}: objective {:.6g}, best {:.6g}, resolution {:g}, {}, {} left",
                         progress.iteration, progress.iterations, progress.objective, progress.best,
                         progress.resolution, format_seconds(progress.seconds), left));
}

void Console::progress(const SweepProgress& progress) {
  if (silent_) return;
  const std::string text =
      fmt::format("{}, {} left", progress.failed > 0 ? fmt::format(", {} failed", progress.failed) : "",
                  format_seconds(progress.seconds_left));
  if (terminal_) return draw_bar(progress.done, progress.points, text);
  const auto now = std::chrono::steady_clock::now();
  if (now < next_line_ && progress.done < progress.points) return;
  log_->info(fmt::format("point {}/{}{}", progress.done, progress.points, text));
  next_line_ = now + std::chrono::seconds(1);
}

void Console::output(std::string_view text) {
  if (silent_) return;
  end_bar();
  if ((std::fputs(printable(text).c_str(), stdout) < 0 || std::fflush(stdout) != 0) && errno != EPIPE)
    throw RunError("cannot write to standard output: " + std::generic_category().message(errno) + ".");
}

}  // namespace colonnade

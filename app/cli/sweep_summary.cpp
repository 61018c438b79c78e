#include "app/cli/sweep_summary.hpp"

#include <fmt/format.h>

#include <cmath>

#include "job/overview.hpp"

namespace colonnade {

std::string format_summary(const SweepSummary& summary, const std::string& folder) {
  std::string text;
  if (const auto highest = summary.highest_objective) {
    const std::string decibels =
        summary.is_coupler && *highest > 0 ? fmt::format(" ({:.2f} dB)", 10 * std::log10(*highest)) : "";
    text += fmt::format("Highest objective: {:.5g}{} at {}\n", *highest, decibels, summary.highest_at);
  }
  if (summary.grid_error)
    text += fmt::format("Largest estimated error: {:.2g}%\n", 100 * *summary.grid_error);
  return text + fmt::format("Solved {} of {} points in {}. Results: {}\n", summary.points - summary.failed,
                            summary.points, format_seconds(summary.seconds),
                            (std::filesystem::path(folder) / "sweep.csv").string());
}

}  // namespace colonnade

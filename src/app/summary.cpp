#include "app/summary.hpp"

#include <fmt/core.h>

#include "job/overview.hpp"

namespace colonnade {

std::string format_summary(const RunSummary& summary, const std::string& folder) {
  std::string text;
  if (summary.verified_objective) {
    text += fmt::format("Verified objective: {:.5g} (solved again at {}{})\n", *summary.verified_objective,
                        summary.verified_resolution, summary.converged ? "" : "; NOT converged");
  }
  const std::string grid = fmt::format("{} solver, at {}", summary.scheme, summary.resolution);
  if (!summary.objective) {
    text += fmt::format("Solved by the {}\n", grid);
  } else if (summary.iterations == 0) {
    text += fmt::format("Objective: {:.5g} ({})\n", *summary.objective, grid);
  } else {
    text +=
        fmt::format("Optimized objective: {:.5g} ({}, after {} iterations{})\n", *summary.objective, grid,
                    summary.iterations,
                    summary.verified_objective ? "" : "; not verified, and a solver flatters its own design");
  }
  if (summary.error) text += fmt::format("Estimated error: {:.2g}%\n", 100 * *summary.error);
  if (!summary.warnings.empty())
    text += fmt::format("Warnings: {} (also in result.json)\n", summary.warnings.size());
  return text + fmt::format("Finished in {}. Results: {}\n", format_seconds(summary.seconds),
                            (std::filesystem::path(folder) / "result.json").string());
}

}  // namespace colonnade

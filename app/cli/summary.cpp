#include "app/cli/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "job/overview.hpp"

namespace colonnade {
namespace {

/// The summary stays on one screen.
constexpr std::size_t most_cases = 8, most_orders = 4;

std::string spot_text(const SpotSummary& spot, const std::string& unit) {
  // The digits far below a spot's width are noise.
  const double grain = std::pow(10, std::floor(std::log10(spot.width.value_or(1))) - 2);
  const auto rounded = [&](double place) { return grain * std::round(place / grain) + 0.0; };
  std::string text = spot.y
                         ? fmt::format("spot at ({:.9g}, {:.9g}) {}", rounded(spot.x), rounded(*spot.y), unit)
                         : fmt::format("focal plane's peak at x = {:.9g} {}", rounded(spot.x), unit);
  if (spot.width) text += fmt::format(", {:.3g} {} wide", *spot.width, unit);
  if (spot.efficiency) text += fmt::format(", with {:.1f}% of the aperture's power", 100 * *spot.efficiency);
  return text;
}

std::string orders_text(std::vector<OrderSummary> orders) {
  std::ranges::stable_sort(orders, std::ranges::greater{}, &OrderSummary::efficiency);
  std::string text = "orders";
  for (std::size_t i = 0; i < std::min(orders.size(), most_orders); ++i) {
    text += fmt::format("{} {} {} {:.1f}% at {:.1f} degrees", i > 0 ? "," : "", orders[i].order,
                        orders[i].side, 100 * orders[i].efficiency, orders[i].angle);
  }
  return orders.size() > most_orders ? text + fmt::format(", and {} weaker", orders.size() - most_orders)
                                     : text;
}

std::string case_line(const RunSummary& summary, std::size_t index) {
  const CaseSummary& which = summary.cases[index];
  const bool alone = summary.cases.size() == 1;
  std::string text;
  const auto add = [&](const std::string& part) { text += (text.empty() ? "" : "; ") + part; };
  if (which.objective && (!alone || which.decibels)) {
    add(fmt::format("objective {:.5g}{}", *which.objective,
                    which.decibels ? fmt::format(" ({:.2f} dB)", *which.decibels) : ""));
  }
  if (which.spot) add(spot_text(*which.spot, summary.unit));
  if (!which.orders.empty()) add(orders_text(which.orders));
  if (!which.objective && which.transmission && which.reflection)
    add(fmt::format("transmission {:.4f}, reflection {:.4f}", *which.transmission, *which.reflection));
  if (!which.objective && which.scattering) {
    constexpr double least_shown = 1e-4;
    add(fmt::format("scattering cross-section {:.4g} {}", *which.scattering, which.cross_section_unit));
    if (which.absorption > least_shown * *which.scattering)
      add(fmt::format("absorption cross-section {:.4g} {}", *which.absorption, which.cross_section_unit));
  }
  if (!which.constraints.empty()) add(which.constraints.size() > 1 ? "constraints" : "constraint");
  for (std::size_t i = 0; i < which.constraints.size(); ++i)
    text += fmt::format("{} {:.4g}", i > 0 ? "," : "", which.constraints[i]);
  if (text.empty()) return text;
  return fmt::format("  {}{:g} {}{}{}: {}\n", alone ? "" : fmt::format("cases[{}], ", index),
                     which.wavelength, summary.unit, which.polarization.empty() ? "" : ", ",
                     which.polarization, text);
}

/// Of many cases: the first ones, and those with the lowest and the highest objective.
std::string case_lines(const RunSummary& summary) {
  const std::vector<CaseSummary>& cases = summary.cases;
  const auto [lowest, highest] = std::ranges::minmax_element(cases, {}, &CaseSummary::objective);
  std::string text;
  std::size_t hidden = 0;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const bool shown =
        cases.size() <= most_cases || i + 2 < most_cases || &cases[i] == &*lowest || &cases[i] == &*highest;
    if (shown) text += case_line(summary, i);
    hidden += !shown;
  }
  return hidden > 0 && !text.empty() ? text + fmt::format("  and {} more cases in result.json\n", hidden)
                                     : text;
}

}  // namespace

std::string format_summary(const RunSummary& summary, const std::string& folder) {
  std::string text;
  if (summary.verified_objective) {
    text += fmt::format("Verified objective: {:.5g} (solved again at {}{})\n", *summary.verified_objective,
                        summary.verified_resolution, summary.converged ? "" : "; NOT converged");
  }
  const std::string solver = fmt::format("{} solver, at {}", summary.solver, summary.resolution);
  if (!summary.objective) {
    text += fmt::format("Solved by the {}\n", solver);
  } else if (summary.iterations == 0) {
    text += fmt::format("Objective: {:.5g} ({})\n", *summary.objective, solver);
  } else {
    text +=
        fmt::format("Optimized objective: {:.5g} ({}, after {} iterations{})\n", *summary.objective, solver,
                    summary.iterations,
                    summary.verified_objective ? "" : "; not verified, and a solver flatters its own design");
  }
  if (summary.start_objective)
    text += fmt::format("Objective of the start: {:.5g}\n", *summary.start_objective);
  for (const auto& [path, value] : summary.free) text += fmt::format("  {} = {:.6g}\n", path, value);
  text += case_lines(summary);
  if (summary.error) text += fmt::format("Estimated error: {:.2g}%\n", 100 * *summary.error);
  if (!summary.warnings.empty())
    text += fmt::format("Warnings: {} (also in result.json)\n", summary.warnings.size());
  return text + fmt::format("Finished in {}. Results: {}\n", format_seconds(summary.seconds),
                            (std::filesystem::path(folder) / "result.json").string());
}

}  // namespace colonnade

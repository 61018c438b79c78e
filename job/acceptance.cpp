#include "job/acceptance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "colonnade/errors.hpp"
#include "monitors/meaning.hpp"

namespace colonnade {
namespace {

/// An estimate from two solves is itself uncertain by a factor of a few. Beyond this one, it no longer
/// vouches for a figure's first digit.
double hopeless_error(const Problem& problem) {
  return std::max(0.1, 2 * problem.solver.accuracy);
}

bool names_resolution(const Problem& problem) {
  return problem.solver.resolution || problem.solver.verify_resolution;
}

}  // namespace

void require_converged(const Problem& problem, const Change& error) {
  if (names_resolution(problem) || problem.team->agree(error.size) <= hopeless_error(problem)) return;
  throw RunError(fmt::format(
      "no solve has converged: the best one leaves {} uncertain by {:.2g}%, so there is no result. The usual "
      "causes are a very sharp resonance, a sharp corner of a metal with little loss, and gain. A lower "
      "solver.accuracy starts from a finer solve.",
      error.figure, 100 * error.size));
}

std::vector<std::string> review_balances(const Problem& problem, std::vector<CaseMeasurements>& cases) {
  const double tolerance = std::max(balance_tolerance, problem.solver.accuracy);
  std::vector<std::string> warnings;
  for (CaseMeasurements& measured : cases) {
    if (measured.imbalance > tolerance) {
      const bool hopeless = measured.imbalance > hopeless_error(problem);
      const bool kept = names_resolution(problem) && !hopeless;
      // Cross-sections claim no balance, and this is their error.
      if (hopeless) measured.power->cross_sections.reset();
      measured.warnings.push_back(fmt::format(
          "The power fails to balance by {:.2g}%, so {}. Try a lower solver.accuracy, or on the grid a lower "
          "solver.tolerance or a higher solver.resolution.",
          100 * measured.imbalance,
          kept ? "its shares are uncertain by at least that much" : "its shares are left out"));
      if (!kept) {
        omit_shares(measured.warnings.back(), measured);
        if (!std::exchange(measured.orders, {}).empty())
          measured.omitted.emplace("orders", measured.warnings.back());
      }
    }
    warnings.insert(warnings.end(), measured.warnings.begin(), measured.warnings.end());
  }
  return warnings;
}

}  // namespace colonnade

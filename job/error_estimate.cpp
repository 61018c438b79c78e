#include "job/error_estimate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "colonnade/errors.hpp"
#include "monitors/meaning.hpp"

namespace colonnade {
namespace {

/// Where the absorption comes from the field in the absorber, it keeps its relative accuracy down to this
/// share of what is weak for the other parts.
constexpr double direct_absorption = 0.005;

/// The largest of any component. MonitorResult explains the floor.
double relative_difference(const FieldSamples& coarse, const FieldSamples& fine, double usual_squares = 0) {
  std::vector<double> differences(fine.size()), sizes(fine.size());
  for (std::size_t c = 0; c < fine.size(); ++c) {
    for (std::size_t i = 0; i < fine[c].size(); ++i) {
      differences[c] += std::norm(fine[c][i] - coarse[c][i]);
      sizes[c] += std::norm(fine[c][i]);
    }
  }
  const double whole = std::max(std::accumulate(sizes.begin(), sizes.end(), 0.0), usual_squares);
  if (!(whole > 0) || !std::isfinite(whole)) return 0;
  double largest = 0;
  for (std::size_t c = 0; c < fine.size(); ++c)
    largest = std::max(largest, differences[c] / std::max(sizes[c], weak_component * weak_component * whole));
  return std::sqrt(largest);
}

class Comparison {
 public:
  /// It passes over the figures that `fine` leaves out.
  explicit Comparison(double weak, const CaseMeasurements* fine = nullptr) : weak_(weak), fine_(fine) {}

  void add(double size, const std::string& figure) {
    if (size > largest.size && (fine_ == nullptr || !fine_->omitted.contains(figure)))
      largest = {size, figure};
  }
  void add(std::optional<double> coarse, std::optional<double> fine, double floor,
           const std::string& figure) {
    if (coarse && fine) add(std::abs(*fine - *coarse) / std::max(std::abs(*fine), floor), figure);
  }

  void add(const Figures& coarse, const Figures& fine, const std::string& path) {
    for (std::size_t i = 0; i < std::min(coarse.size(), fine.size()); ++i)
      add(coarse[i].value, fine[i].value, std::max(fine[i].floor, weak_ * fine[i].incident),
          path + fine[i].name);
  }

  void add(const PowerBalance& coarse, const PowerBalance& fine) {
    add(coarse.figures(), fine.figures(), "power.");
    if (coarse.cross_sections && fine.cross_sections)
      add(coarse.cross_sections->figures(), fine.cross_sections->figures(), "cross_sections.");
  }

  void add(const LensFigures& coarse, const LensFigures& fine) {
    if (add_plane(coarse, fine, fine.ideal_spot_width, "lens.")) {
      for (std::size_t i = 0; i < fine.mtf.contrast.size(); ++i)
        add(coarse.mtf.contrast.at(i), fine.mtf.contrast[i], weak_lobe, "lens.mtf");
    }
    if (!coarse.best || !fine.best) return;
    const BestPlane &first = *coarse.best, &second = *fine.best;
    const double depth = second.depth_of_focus.value_or(fine.ideal_spot_width);
    if (std::abs(first.y - second.y) > depth / 2 ||
        !add_plane(first, second, fine.ideal_spot_width, "lens.best_plane."))
      return;
    add(first.y, second.y, spot_sizes * depth, std::string("lens.") + second.height_name());
    add(first.depth_of_focus, second.depth_of_focus, 0, "lens.depth_of_focus");
  }

  void add(const MonitorResult& coarse, const MonitorResult& fine) {
    add(relative_difference(coarse.sample, fine.sample, fine.usual_squares), "monitors." + fine.name);
    add(coarse.figures, fine.figures, "monitors." + fine.name + ".");
  }

  Change largest;

 private:
  /// False if the two have found different spots, which then have nothing to compare but their brightness.
  bool add_plane(const PlaneFigures& coarse, const PlaneFigures& fine, double spot, const std::string& path) {
    const bool is_same = !(std::hypot(coarse.peak_x - fine.peak_x,
                                      coarse.peak_y.value_or(0) - fine.peak_y.value_or(0)) > spot / 2);
    const Figures figures = fine.figures(spot);
    add(coarse.figures(spot), is_same ? figures : Figures{figures.front()}, path);
    return is_same;
  }

  double weak_;
  const CaseMeasurements* fine_;
};

/// An estimate from two solves is itself uncertain by a factor of a few. Beyond this one, it no longer
/// vouches for a figure's first digit.
double hopeless_error(const Problem& problem) {
  return std::max(0.1, 2 * problem.solver.accuracy);
}

bool names_resolution(const Problem& problem) {
  return problem.solver.resolution || problem.solver.verify_resolution;
}

}  // namespace

Change largest_change(const CaseSample& coarse, const CaseSample& fine) {
  Comparison comparison(0);
  for (std::size_t i = 0; i < std::min(coarse.groups.size(), fine.groups.size()); ++i)
    comparison.add(relative_difference(coarse.groups[i], fine.groups[i]), "the field");
  if (coarse.objective && fine.objective)
    comparison.add(relative_change(*coarse.objective, *fine.objective), "the objective");
  return comparison.largest;
}

Change absorption_change(const CaseMeasurements& coarse, const CaseMeasurements& fine, double weak) {
  Comparison comparison(weak, &fine);
  if (coarse.power && fine.power) {
    const bool is_rest = fine.power->absorption_is_rest,
               by_size = !is_rest && fine.power->cross_sections && fine.omitted.contains("power.absorption");
    comparison.add(coarse.power->absorption, fine.power->absorption, weak * (is_rest ? 1 : direct_absorption),
                   by_size ? "cross_sections.absorption" : "power.absorption");
  }
  return comparison.largest;
}

Change power_change(const CaseMeasurements& coarse, const CaseMeasurements& fine) {
  Comparison comparison(1, &fine);
  if (coarse.power && fine.power) comparison.add(*coarse.power, *fine.power);
  return comparison.largest;
}

Change largest_change(const CaseMeasurements& coarse, const CaseMeasurements& fine, double weak) {
  Comparison comparison(weak, &fine);
  comparison.largest = absorption_change(coarse, fine, weak);
  if (coarse.power && fine.power) comparison.add(*coarse.power, *fine.power);
  if (coarse.lens && fine.lens) comparison.add(*coarse.lens, *fine.lens);
  for (std::size_t i = 0; i < fine.monitors.size(); ++i)
    comparison.add(coarse.monitors.at(i), fine.monitors[i]);
  return comparison.largest;
}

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
        if (std::exchange(measured.orders, {}).size() + std::exchange(measured.cell_orders, {}).size() > 0)
          measured.omitted.emplace("orders", measured.warnings.back());
      }
    }
    warnings.insert(warnings.end(), measured.warnings.begin(), measured.warnings.end());
  }
  return warnings;
}

}  // namespace colonnade

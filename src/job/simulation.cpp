#include "job/simulation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "job/budget.hpp"
#include "job/grid_error.hpp"
#include "job/measurer.hpp"

namespace colonnade {
namespace {

/// The accuracy that the defaults promise.
constexpr double promised_error = 0.01;
/// An estimate is no bound, so refining goes on until it is somewhat under the promise.
constexpr double accepted_error = 0.008;
constexpr int most_refinements = 3;
/// Nearer grids differ too little for an estimate, and a longer leap is a costly bet on the rate.
constexpr Interval refinement_ratio{1.3, 2};
/// A finer grid is tried unasked if it is predicted to take less than this on one core, or else less than
/// this many times the first grid.
constexpr double spare_seconds = 120, spare_factor = 5;

struct GridRun {
  Evaluation evaluation;
  std::vector<GridSample> samples;
  std::optional<std::vector<CaseMeasurements>> measurements;
};

class Simulator {
 public:
  Simulator(const Job::Contents& job, const Edges& edges, const RunFolder& folder,
            const RunSettings& settings)
      : job_(job),
        problem_(job.problem),
        edges_(edges),
        folder_(folder),
        settings_(settings),
        first_(base_resolution(problem_)) {}

  Simulation run() {
    if (!problem_.solver.verify) {
      keep(solve(first_, true));
    } else if (problem_.solver.verify_resolution) {
      verify_on(*problem_.solver.verify_resolution);
    } else {
      refine();
    }
    warn_of_error();
    return std::move(result_);
  }

 private:
  GridRun solve(double resolution, bool measured) {
    GridRun run;
    run.samples.resize(problem_.cases.size());
    std::optional<Measurer> measurer;
    if (measured) measurer.emplace(job_, folder_, settings_.poll);
    Request request;
    request.visit = [&](const CaseSolution& solved) {
      if (problem_.solver.verify)
        run.samples[solved.index] =
            sample_fields(solved_case(problem_, solved), job_.monitors, settings_.poll);
      if (measurer) measurer->measure(solved);
    };
    Engine engine(problem_, resolution, settings_.poll);
    run.evaluation = engine.evaluate(edges_, request);
    result_.setup_seconds += engine.seconds().setup;
    for (std::size_t i = 0; i < run.samples.size(); ++i)
      run.samples[i].objective = run.evaluation.cases[i].objective;
    if (measurer) run.measurements = measurer->finish();
    return run;
  }

  void keep(GridRun run) {
    result_.findings.evaluation = std::move(run.evaluation);
    result_.findings.measurements = std::move(run.measurements.value());
  }

  void estimate(const GridRun& coarse, const GridRun& fine, bool of_coarse) {
    const double ratio = fine.evaluation.resolution / coarse.evaluation.resolution;
    result_.findings.grid_errors.clear();
    for (std::size_t i = 0; i < fine.samples.size(); ++i) {
      const double growth = of_coarse ? std::pow(ratio, convergence_rate(fine.samples[i].polarization)) : 1;
      // Only the first process sees the fields.
      const double error =
          problem_.team->rank() == 0 ? fine_grid_error(coarse.samples[i], fine.samples[i], ratio) : 0;
      result_.findings.grid_errors.push_back(problem_.team->agree(growth * error));
    }
  }

  std::size_t worst_case() const {
    const std::vector<double>& errors = result_.findings.grid_errors;
    return static_cast<std::size_t>(std::max_element(errors.begin(), errors.end()) - errors.begin());
  }

  /// By how much the resolution must grow for the worst case to be accepted.
  double needed_ratio() const {
    const std::size_t worst = worst_case();
    return std::pow(result_.findings.grid_errors[worst] / accepted_error,
                    1 / convergence_rate(problem_.cases[worst].polarization));
  }

  bool affordable(double resolution) const {
    const auto seconds = [&](double at) {
      const EngineCost cost = predict_cost(problem_, at, false);
      return cost.setup_seconds + cost.evaluation_seconds;
    };
    return fits(problem_, resolution, false) &&
           seconds(resolution) <= std::max(spare_seconds, spare_factor * seconds(first_));
  }

  /// The resolution to try after this one, if another is needed and allowed.
  std::optional<double> next_resolution(double resolution) const {
    constexpr double margin = 1.1;
    if (problem_.solver.resolution || needed_ratio() <= 1) return {};
    for (const double ratio :
         {std::clamp(margin * needed_ratio(), refinement_ratio.low, refinement_ratio.high),
          refinement_ratio.low}) {
      if (affordable(std::ceil(ratio * resolution))) return std::ceil(ratio * resolution);
    }
    return {};
  }

  void verify_on(double resolution) {
    GridRun run = solve(first_, true);
    const GridRun finer = solve(resolution, false);
    estimate(run, finer, true);
    result_.findings.verified = finer.evaluation;
    keep(std::move(run));
  }

  void refine() {
    GridRun run = solve(first_ / comparison_coarsening, false);
    std::optional<double> resolution = first_;
    for (int refinements = 0; resolution; ++refinements) {
      if (refinements > 0 && settings_.on_message) {
        settings_.on_message(
            Severity::Note,
            fmt::format("The error is about {:.2g}% at {:g} points per wavelength. Solving again at {:g}.",
                        100 * result_.findings.grid_errors[worst_case()], run.evaluation.resolution,
                        *resolution));
      }
      GridRun finer = solve(*resolution, true);
      estimate(run, finer, false);
      run = std::move(finer);
      resolution = refinements < most_refinements ? next_resolution(*resolution) : std::nullopt;
    }
    keep(std::move(run));
  }

  void warn_of_error() {
    const Findings& findings = result_.findings;
    if (findings.grid_errors.empty() || findings.grid_errors[worst_case()] <= promised_error) return;
    const double resolution = findings.evaluation.resolution;
    result_.warnings.push_back(fmt::format(
        "This result is not accurate to 1%: a second grid puts the error{} at about {:.2g}% at {:g} points "
        "per wavelength. Raise "
        "solver.resolution to {:.0f} or more. A sharp resonance, a metal or a monitor at a corner may need "
        "more still.",
        findings.grid_errors.size() > 1 ? fmt::format(" of cases[{}]", worst_case()) : "",
        100 * findings.grid_errors[worst_case()], resolution, std::ceil(resolution * needed_ratio())));
  }

  const Job::Contents& job_;
  const Problem& problem_;
  const Edges& edges_;
  const RunFolder& folder_;
  const RunSettings& settings_;
  double first_;  ///< The job's resolution.
  Simulation result_;
};

}  // namespace

Simulation simulate(const Job::Contents& job, const Edges& edges, const RunFolder& folder,
                    const RunSettings& settings) {
  return Simulator(job, edges, folder, settings).run();
}

}  // namespace colonnade

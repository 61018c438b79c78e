#include "job/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "job/error_estimate.hpp"
#include "job/measurer.hpp"

namespace colonnade {
namespace {

/// An estimate is no bound, so refining goes on until it is under this share of the accuracy.
constexpr double accepted_share = 0.8;
constexpr int most_refinements = 3;
/// Nearer levels differ too little for an estimate, and a longer leap is a costly bet on the rate.
constexpr Interval refinement_ratio{1.3, 2};

struct Trial {
  Evaluation evaluation;
  std::vector<CaseSample> samples;
  std::optional<std::vector<CaseMeasurements>> measurements;
};

class Simulator {
 public:
  Simulator(const Job::Contents& job, const Edges& edges, const RunFolder* folder, const SolveHooks& hooks)
      : job_(job),
        problem_(job.problem),
        edges_(edges),
        folder_(folder),
        hooks_(hooks),
        first_(base_fidelity(problem_)) {}

  Simulation run() {
    if (!problem_.solver.verify) {
      keep(solve(first_, true));
    } else if (problem_.solver.verify_resolution) {
      verify_on(verifying_fidelity(problem_, first_));
    } else {
      refine();
    }
    warn_of_error();
    for (const CaseMeasurements& measured : result_.findings.measurements)
      result_.warnings.insert(result_.warnings.end(), measured.warnings.begin(), measured.warnings.end());
    return std::move(result_);
  }

 private:
  Trial solve(Fidelity fidelity, bool measured) {
    Trial trial;
    trial.samples.resize(problem_.cases.size());
    std::optional<Measurer> measurer;
    if (measured) measurer.emplace(job_, folder_, hooks_.poll, hooks_.note);
    Request request;
    request.visit = [&](std::size_t index, const SolvedCase& solved) {
      if (problem_.solver.verify) trial.samples[index] = sample_fields(solved, job_.monitors, hooks_.poll);
      if (measurer) measurer->measure(index, solved);
    };
    if (hooks_.note && is_large(problem_))
      hooks_.note(fmt::format("Setting up and solving at {}.", describe(problem_, fidelity)));
    Engine engine(problem_, fidelity, hooks_.poll);
    trial.evaluation = engine.evaluate(edges_, request);
    result_.setup_seconds += engine.timings().setup;
    for (std::size_t i = 0; i < trial.samples.size(); ++i)
      trial.samples[i].objective = trial.evaluation.cases[i].objective;
    if (measurer) trial.measurements = measurer->finish();
    return trial;
  }

  void keep(Trial trial) {
    result_.findings.evaluation = std::move(trial.evaluation);
    result_.findings.measurements = std::move(trial.measurements.value());
  }

  double rate(std::size_t index) const {
    return first_.scheme->convergence_rate(problem_.cases[index].polarization);
  }

  /// Where the power does not balance to the accuracy, that is the least that the error can be.
  double imbalance(const Trial& trial, std::size_t index) const {
    const std::optional<PowerBalance>& power = trial.measurements.value()[index].power;
    const double missing = power ? std::abs(power->total - 1) : 0;
    return missing > problem_.solver.accuracy ? missing : 0;
  }

  void estimate(const Trial& coarse, const Trial& fine, bool of_coarse) {
    const Fidelity low = coarse.evaluation.fidelity, high = fine.evaluation.fidelity;
    result_.findings.errors.clear();
    for (std::size_t i = 0; i < fine.samples.size(); ++i) {
      // Between two schemes, the whole difference counts.
      const double growth = std::pow(high.level / low.level, rate(i));
      const double share = low.scheme != high.scheme ? 1 : (of_coarse ? growth : 1) / (growth - 1);
      // Only the first process sees the fields.
      const double difference =
          problem_.team->rank() == 0 ? largest_difference(coarse.samples[i], fine.samples[i]) : 0;
      result_.findings.errors.push_back(
          problem_.team->agree(std::max(share * difference, imbalance(of_coarse ? coarse : fine, i))));
    }
  }

  std::size_t worst_case() const {
    const std::vector<double>& errors = result_.findings.errors;
    return static_cast<std::size_t>(std::max_element(errors.begin(), errors.end()) - errors.begin());
  }
  double worst_error() const { return result_.findings.errors[worst_case()]; }

  /// By how much the level must grow for the worst case to be accepted.
  double needed_ratio() const {
    return std::pow(worst_error() / (accepted_share * problem_.solver.accuracy), 1 / rate(worst_case()));
  }

  /// The fidelity to try after this one, if another is needed and allowed.
  std::optional<Fidelity> next_fidelity(Fidelity last) const {
    constexpr double margin = 1.1;
    if (problem_.solver.resolution || needed_ratio() <= 1) return {};
    for (const double ratio :
         {std::clamp(margin * needed_ratio(), refinement_ratio.low, refinement_ratio.high),
          refinement_ratio.low}) {
      const Fidelity next = last.at(std::ceil(ratio * last.level));
      if (affordable(problem_, next, first_, hooks_)) return next;
    }
    return {};
  }

  void verify_on(Fidelity fidelity) {
    Trial trial = solve(first_, true);
    const Trial check = solve(fidelity, false);
    estimate(trial, check, true);
    result_.findings.verified = Verification{
        check.evaluation, result_.findings.errors, worst_error() <= problem_.solver.accuracy, {}};
    keep(std::move(trial));
  }

  void refine() {
    Trial trial = solve(first_.at(first_.level / refinement_step), false);
    std::optional<Fidelity> fidelity = first_;
    for (int refinements = 0; fidelity; ++refinements) {
      if (refinements > 0 && hooks_.note) {
        hooks_.note(fmt::format("The error is about {:.2g}% at {}. Solving again at {:g}.",
                                100 * worst_error(), first_.scheme->describe(trial.evaluation.resolution),
                                resolution_of(problem_, *fidelity)));
      }
      Trial finer = solve(*fidelity, true);
      estimate(trial, finer, false);
      trial = std::move(finer);
      fidelity = refinements < most_refinements ? next_fidelity(*fidelity) : std::nullopt;
    }
    keep(std::move(trial));
  }

  void warn_of_error() {
    const Findings& findings = result_.findings;
    if (findings.errors.empty() || worst_error() <= problem_.solver.accuracy) return;
    const Fidelity last = findings.evaluation.fidelity;
    const bool two_schemes =
        findings.verified && findings.verified->evaluation.fidelity.scheme != last.scheme;
    result_.warnings.push_back(fmt::format(
        "This result is not accurate to {:g}%: a second solve puts the error{} at about {:.2g}% at {}. {}. A "
        "sharp resonance, a metal or a "
        "monitor at a corner may need more still.",
        100 * problem_.solver.accuracy,
        findings.errors.size() > 1 ? fmt::format(" of cases[{}]", worst_case()) : "", 100 * worst_error(),
        last.scheme->describe(findings.evaluation.resolution),
        two_schemes ? "Either solver may be at fault: raise solver.verify, or lower solver.accuracy"
                    : last.scheme->remedy(last.level * needed_ratio())));
  }

  const Job::Contents& job_;
  const Problem& problem_;
  const Edges& edges_;
  const RunFolder* folder_;
  const SolveHooks& hooks_;
  Fidelity first_;  ///< The job's.
  Simulation result_;
};

}  // namespace

Simulation simulate(const Job::Contents& job, const Edges& edges, const RunFolder* folder,
                    const SolveHooks& hooks) {
  return Simulator(job, edges, folder, hooks).run();
}

}  // namespace colonnade

#include "job/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "core/accuracy.hpp"
#include "grid/grid_scheme.hpp"
#include "job/error_estimate.hpp"
#include "job/measurer.hpp"

namespace colonnade {
namespace {

/// An estimate is no bound, so refining goes on until it is under this share of the accuracy.
constexpr double accepted_share = 0.8;
/// An error that changes by less than this share of itself between two levels has another cause.
constexpr double stuck_share = 0.05;
constexpr int most_refinements = 3;
/// Nearer levels differ too little for an estimate, and a longer leap is a costly bet on the rate.
constexpr Interval refinement_ratio{1.3, 2};

struct Trial {
  Evaluation evaluation;
  std::vector<CaseSample> samples;
  std::vector<CaseMeasurements> measurements;
};

/// A periodic cell makes a staircase of a curve, and in TM a metal's steps converge slowly.
bool has_metal_stairs(const Problem& problem) {
  const auto is_stepped = [](const FixedShape& shape) {
    return !std::holds_alternative<Rectangle>(shape.outline);
  };
  const auto has_metal = [&](const Case& which) {
    return strains_grid(medium_of(problem, which), scene_of(problem, which));
  };
  return problem.period && std::ranges::any_of(problem.shapes, is_stepped) &&
         std::ranges::any_of(problem.cases, has_metal);
}

class Simulator {
 public:
  Simulator(const Job::Contents& job, const Edges& edges, const RunFolder* folder, const SolveHooks& hooks,
            Fidelity first, bool has_successor)
      : job_(job),
        problem_(job.problem),
        edges_(edges),
        folder_(folder),
        hooks_(hooks),
        first_(first),
        has_successor_(has_successor),
        crawls_(has_metal_stairs(problem_)) {}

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
  Trial solve(Fidelity fidelity, bool stored) {
    Trial trial;
    trial.samples.resize(problem_.cases.size());
    Measurer measurer(job_, stored ? folder_ : nullptr, hooks_.poll, stored ? hooks_.note : nullptr);
    Request request;
    request.visit = [&](std::size_t index, const SolvedCase& solved) {
      if (problem_.solver.verify) trial.samples[index] = sample_fields(solved, hooks_.poll);
      measurer.measure(index, solved);
    };
    if (hooks_.note && is_large(problem_))
      hooks_.note(fmt::format("Setting up and solving at {}.", describe(problem_, fidelity)));
    Engine engine(problem_, fidelity, hooks_.poll);
    trial.evaluation = engine.evaluate(edges_, request);
    result_.setup_seconds += engine.timings().setup;
    for (std::size_t i = 0; i < trial.samples.size(); ++i)
      trial.samples[i].objective = trial.evaluation.cases[i].objective;
    trial.measurements = measurer.finish();
    return trial;
  }

  void keep(Trial trial) {
    result_.findings.evaluation = std::move(trial.evaluation);
    result_.findings.measurements = std::move(trial.measurements);
  }

  double rate(std::size_t index) const {
    return first_.scheme->convergence_rate(problem_.cases[index].polarization);
  }

  /// Where the power does not balance to the accuracy, that is the least that the error can be.
  double imbalance(const Trial& trial, std::size_t index) const {
    const std::optional<PowerBalance>& power = trial.measurements[index].power;
    const double missing = power ? std::abs(power->total - 1) : 0;
    return missing > problem_.solver.accuracy ? missing : 0;
  }

  void estimate(const Trial& coarse, const Trial& fine, bool of_coarse) {
    const Fidelity low = coarse.evaluation.fidelity, high = fine.evaluation.fidelity;
    result_.findings.errors.clear();
    figures_.clear();
    for (std::size_t i = 0; i < fine.samples.size(); ++i) {
      const Polarization polarization = problem_.cases[i].polarization;
      const auto error = [&](Change change, double share) {
        change.size *= share + (of_coarse && low.scheme == high.scheme ? 1 : 0);
        return change;
      };
      const double share = error_share(low, high, polarization);
      const CaseMeasurements &before = coarse.measurements[i], &after = fine.measurements[i];
      const Change absorption =
          error(absorption_change(before, after), absorption_share(low, high, polarization));
      Change worst = std::max({error(largest_change(coarse.samples[i], fine.samples[i]), share),
                               error(largest_change(before, after), share), absorption},
                              [](const Change& a, const Change& b) { return a.size < b.size; });
      if (high.scheme == &grid_scheme() && absorption_share(low, high, polarization) > share &&
          problem_.team->agree(absorption.size) > accepted_share * problem_.solver.accuracy)
        crawls_ = true;
      if (const double missing = imbalance(of_coarse ? coarse : fine, i); missing > worst.size)
        worst = {missing, "power.total"};
      // An imbalance that both levels share is not the discretization's.
      const double drift = std::abs(imbalance(fine, i) - imbalance(coarse, i));
      if (problem_.team->agree(worst.figure == "power.total" && drift < stuck_share * worst.size ? 1 : 0) !=
          0)
        stuck_ = true;
      // Only the first process sees the fields.
      result_.findings.errors.push_back(problem_.team->agree(worst.size));
      figures_.push_back(std::move(worst.figure));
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
    if (stuck_) return {};
    if (crawls_ && worst_error() > problem_.solver.accuracy && has_successor_) return {};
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
        "This result is not accurate to {:g}%: a second solve puts the error of {}{} at about {:.2g}% at {}. "
        "{}. A sharp resonance, a metal or a monitor at a corner may need more still.",
        100 * problem_.solver.accuracy, figures_[worst_case()],
        findings.errors.size() > 1 ? fmt::format(" in cases[{}]", worst_case()) : "", 100 * worst_error(),
        last.scheme->describe(findings.evaluation.resolution),
        two_schemes ? "Either solver may be at fault: raise solver.verify, or lower solver.accuracy"
                    : last.scheme->remedy(last.level * needed_ratio())));
  }

  const Job::Contents& job_;
  const Problem& problem_;
  const Edges& edges_;
  const RunFolder* folder_;
  const SolveHooks& hooks_;
  Fidelity first_;
  bool has_successor_;                ///< Whether a stronger scheme can follow.
  bool stuck_ = false;                ///< Whether the largest error stays the same at every level.
  bool crawls_;                       ///< Whether this scheme would refine only slowly.
  std::vector<std::string> figures_;  ///< For each case, the one with the largest error.
  Simulation result_;
};

double worst_of(const Simulation& simulation) {
  return simulation.findings.errors.empty() ? 0 : std::ranges::max(simulation.findings.errors);
}

}  // namespace

Simulation simulate(const Job::Contents& job, const Edges& edges, const RunFolder* folder,
                    const SolveHooks& hooks) {
  const Problem& problem = job.problem;
  const Fidelity first = base_fidelity(problem);
  std::optional<Fidelity> next =
      problem.solver.verify_resolution ? std::nullopt : stronger_fidelity(problem, *first.scheme);
  if (next && !affordable(problem, *next, first, hooks)) next.reset();
  if (!next) return Simulator(job, edges, folder, hooks, first, false).run();

  const auto run_next = [&](const RunFolder* into) {
    return Simulator(job, edges, into, hooks, *next, false).run();
  };
  const auto note = [&](const char* why) {
    if (hooks.note)
      hooks.note(fmt::format(R"(The scheme "{}" {}. Trying "{}".)", first.scheme->name(), why,
                             next->scheme->name()));
  };
  Simulation found;
  try {
    found = Simulator(job, edges, folder, hooks, first, true).run();
  } catch (const RunError&) {
    // In a team, one process may have failed alone.
    if (problem.team->size() > 1) throw;
    note("has failed");
    return run_next(folder);
  }
  if (worst_of(found) <= problem.solver.accuracy) return found;
  note("is not accurate enough");
  // The fields file must stay that of the better result.
  Simulation second = run_next(nullptr);
  if (worst_of(second) >= worst_of(found)) return found;
  return folder != nullptr ? run_next(folder) : second;
}

}  // namespace colonnade

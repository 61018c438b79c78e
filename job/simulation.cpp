#include "job/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "job/error_estimate.hpp"
#include "monitors/observer.hpp"
#include "monitors/space/kinds.hpp"

namespace colonnade {
namespace {

/// An estimate is no bound, so refining goes on until it is under this share of the accuracy.
constexpr double accepted_share = 0.8;
/// An error that changes by less than this share of itself between two levels has another cause.
constexpr double stuck_share = 0.05;
constexpr int most_refinements = 3;
/// Nearer levels differ too little for an estimate.
constexpr double least_refinement = 1.3;
/// Views cost as much as a solve, and nobody looks through hundreds of them.
constexpr std::size_t most_viewed_cases = 8;
/// In wavelengths. From this width on, a solve and its measurements take a second or more.
constexpr double large_width = 1000;

Change larger(const Change& a, const Change& b) {
  return b.size > a.size ? b : a;
}

struct Trial {
  Evaluation evaluation;
  std::vector<CaseSample> samples;
  std::vector<CaseMeasurements> measurements;
  std::vector<Change> errors;  ///< For each case: the largest of any figure, once it has been estimated.
  /// The largest of the figures that all others rest on: the objective, the field and the power. A monitor
  /// may lie where the field has no limit.
  Change leading;

  std::size_t worst_case() const {
    return std::ranges::max_element(errors, {}, &Change::size) - errors.begin();
  }
  double worst_error() const { return errors.empty() ? 0 : errors[worst_case()].size; }
};

class Simulator {
 public:
  Simulator(const Job::Contents& job, const DesignValues& values, const RunFolder* folder,
            const SolveHooks& hooks, Fidelity first, bool has_successor)
      : job_(job),
        problem_(job.problem),
        values_(values),
        folder_(folder),
        hooks_(hooks),
        first_(first),
        has_successor_(has_successor),
        crawls_(strain(problem_, *first.solver) == Strain::RefinesSlowly) {}

  /// Returns the most accurate solve.
  Trial run() {
    if (!problem_.solver.verify) return solve(first_, true);
    return problem_.solver.verify_resolution ? verify_on(verifying_fidelity(problem_, first_)) : refine();
  }

  /// Throws RunError if the trial has not converged.
  Simulation conclude(Trial trial) {
    require_converged(problem_, trial.leading);
    if (trial.worst_error() > problem_.solver.accuracy) warn_of_error(trial);
    std::ranges::move(review_balances(problem_, trial.measurements), std::back_inserter(result_.warnings));
    for (const Change& error : trial.errors) result_.findings.errors.push_back(error.size);
    result_.findings.evaluation = std::move(trial.evaluation);
    result_.findings.measurements = std::move(trial.measurements);
    return std::move(result_);
  }

  /// Writes the trial's fields, where those of another solve have taken their place.
  void store(const Trial& trial) {
    if (folder_ != nullptr) solve(trial.evaluation.fidelity, true);
  }

 private:
  Trial solve(Fidelity fidelity, bool stored) {
    Trial trial;
    trial.samples.resize(problem_.cases.size());
    Measurer measurer(job_, folder_, hooks_, stored);
    Request request;
    request.visit = [&](std::size_t index, const SolvedCase& solved) {
      const MonitorRequest asked = measurer.request(index);
      if (problem_.solver.verify)
        trial.samples[index].groups = observe(solved, hooks_.poll)->fingerprint(asked);
      measurer.measure(index, solved, asked);
    };
    if (hooks_.note && is_large(problem_))
      hooks_.note(fmt::format("Setting up and solving at {}.", describe(problem_, fidelity)));
    Engine engine(problem_, fidelity, hooks_.poll);
    trial.evaluation = engine.evaluate(values_, request);
    result_.setup_seconds += engine.timings().setup;
    for (std::size_t i = 0; i < trial.samples.size(); ++i)
      trial.samples[i].objective = trial.evaluation.cases[i].objective;
    trial.measurements = measurer.finish();
    trial.leading = {imbalance(trial), "the balance of power"};
    return trial;
  }

  double rate(std::size_t index) const {
    return first_.solver->convergence_rate(problem_.cases[index].section_polarization());
  }

  /// Where the power does not balance to the accuracy, that is the least that the error can be.
  double imbalance(const Trial& trial, std::size_t index) const {
    // Only the first process sees the fields.
    const double missing = problem_.team->agree(trial.measurements[index].imbalance);
    return missing > problem_.solver.accuracy ? missing : 0;
  }

  double imbalance(const Trial& trial) const {
    double largest = 0;
    for (std::size_t i = 0; i < trial.measurements.size(); ++i)
      largest = std::max(largest, imbalance(trial, i));
    return largest;
  }

  /// Raises the errors of `judged`, which is one of the two, to what their difference shows.
  void estimate(const Trial& coarse, const Trial& fine, Trial& judged) {
    const Fidelity low = coarse.evaluation.fidelity, high = fine.evaluation.fidelity;
    const bool of_coarse = &judged == &coarse;
    judged.errors.resize(fine.samples.size());
    for (std::size_t i = 0; i < fine.samples.size(); ++i) {
      const Polarization polarization = problem_.cases[i].section_polarization();
      const auto error = [&](Change change, double share) {
        change.size =
            problem_.team->agree(change.size * (share + (of_coarse && low.solver == high.solver ? 1 : 0)));
        return change;
      };
      const double share = error_share(low, high, polarization),
                   slow_share = absorption_share(low, high, polarization);
      const CaseMeasurements &before = coarse.measurements[i], &after = fine.measurements[i];
      const Change absorption = error(absorption_change(before, after), slow_share),
                   field = error(largest_change(coarse.samples[i], fine.samples[i]), share),
                   balance{imbalance(judged, i), "power.total"};
      const Change worst = larger(larger(field, error(largest_change(before, after), share)), absorption);
      judged.errors[i] = larger(judged.errors[i], larger(worst, balance));
      judged.leading = larger(judged.leading, larger(field, error(power_change(before, after), share)));
      const double drift = std::abs(imbalance(fine, i) - imbalance(coarse, i));
      if (of_coarse) continue;
      if (high.solver->traits.absorption == Absorption::TooSlowToRefine && slow_share > share &&
          absorption.size > accepted_share * problem_.solver.accuracy)
        crawls_ = true;
      // An imbalance that both levels share is not the discretization's.
      if (balance.size > worst.size && drift < stuck_share * balance.size) stuck_ = true;
    }
  }

  /// By how much the level must grow for the worst case to be accepted.
  double needed_ratio(const Trial& trial) const {
    return std::pow(trial.worst_error() / (accepted_share * problem_.solver.accuracy),
                    1 / rate(trial.worst_case()));
  }

  /// The fidelity to try after this trial, if another is needed and allowed.
  std::optional<Fidelity> next_fidelity(const Trial& trial) const {
    constexpr double margin = 1.1;
    if (problem_.solver.resolution || needed_ratio(trial) <= 1 || stuck_) return {};
    if (crawls_ && trial.worst_error() > problem_.solver.accuracy && has_successor_) return {};
    const Fidelity last = trial.evaluation.fidelity;
    for (const double ratio :
         {std::clamp(margin * needed_ratio(trial), least_refinement, last.solver->traits.longest_refinement),
          least_refinement}) {
      const Fidelity next = last.at(std::ceil(ratio * last.level));
      if (affordable(problem_, next, first_, hooks_)) return next;
    }
    return {};
  }

  Trial verify_on(Fidelity fidelity) {
    Trial trial = solve(first_, true);
    const Trial check = solve(fidelity, false);
    estimate(trial, check, trial);
    Verification& verified = result_.findings.verified.emplace(
        Verification{check.evaluation, {}, trial.worst_error() <= problem_.solver.accuracy, {}});
    for (const Change& error : trial.errors) verified.errors.push_back(error.size);
    return trial;
  }

  /// Nothing if the solve breaks down. Rounding can spoil a very rich basis, and its power then balances
  /// worse.
  std::optional<Trial> solve_after(const Trial& last, Fidelity fidelity) {
    if (hooks_.note) {
      hooks_.note(fmt::format("The error is about {:.2g}% at {}. Solving again at {:g}.",
                              100 * last.worst_error(), first_.solver->describe(last.evaluation.resolution),
                              resolution_of(problem_, fidelity)));
    }
    try {
      Trial finer = solve(fidelity, true);
      if (imbalance(finer) <= 2 * std::max(imbalance(last), problem_.solver.accuracy)) return finer;
    } catch (const RunError&) {
      // In a team, one process may have failed alone.
      if (problem_.team->size() > 1) throw;
    }
    return {};
  }

  /// Each solve is judged by both of its neighbours, so an earlier one wins only if the later ones stray.
  Trial refine() {
    const Trial lean = solve(first_.at(first_.level / refinement_step), false);
    std::vector<Trial> trials{solve(first_, true)};
    estimate(lean, trials.front(), trials.front());
    bool broke_down = false;
    while (std::ssize(trials) <= most_refinements) {
      const std::optional<Fidelity> fidelity = next_fidelity(trials.back());
      if (!fidelity) break;
      std::optional<Trial> finer = solve_after(trials.back(), *fidelity);
      broke_down = !finer;
      if (broke_down) break;
      estimate(trials.back(), *finer, *finer);
      estimate(trials.back(), *finer, trials.back());
      trials.push_back(std::move(*finer));
    }
    const auto best = std::ranges::min_element(trials.rbegin(), trials.rend(), {}, &Trial::worst_error);
    if (broke_down || best != trials.rbegin()) store(*best);
    return std::move(*best);
  }

  void warn_of_error(const Trial& trial) {
    const Fidelity last = trial.evaluation.fidelity;
    const std::optional<Verification>& verified = result_.findings.verified;
    const bool two_solvers = verified && verified->evaluation.fidelity.solver != last.solver;
    result_.warnings.push_back(fmt::format(
        "This result is not accurate to {:g}%: a second solve puts the error of {}{} at about {:.2g}% at {}. "
        "{}. A sharp resonance, a metal or a monitor at a corner may need more still.",
        100 * problem_.solver.accuracy, trial.errors[trial.worst_case()].figure,
        trial.errors.size() > 1 ? fmt::format(" in cases[{}]", trial.worst_case()) : "",
        100 * trial.worst_error(), last.solver->describe(trial.evaluation.resolution),
        two_solvers ? "Either solver may be at fault: raise solver.verify, or lower solver.accuracy"
                    : last.solver->remedy(last.level * needed_ratio(trial))));
  }

  const Job::Contents& job_;
  const Problem& problem_;
  const DesignValues& values_;
  const RunFolder* folder_;
  const SolveHooks& hooks_;
  Fidelity first_;
  bool has_successor_;  ///< Whether a stronger solver can follow.
  bool stuck_ = false;  ///< Whether the largest error stays the same at every level.
  bool crawls_;         ///< Whether this solver would refine only slowly.
  Simulation result_;
};

/// Of many cases, the first, the last and others evenly between them.
bool has_views(std::size_t index, std::size_t cases) {
  for (std::size_t i = 0; i < most_viewed_cases; ++i) {
    if (index == i * (cases - 1) / (most_viewed_cases - 1)) return true;
  }
  return false;
}

}  // namespace

Simulation simulate(const Job::Contents& job, const DesignValues& values, const RunFolder* folder,
                    const SolveHooks& hooks) {
  const Problem& problem = job.problem;
  const Fidelity first = base_fidelity(problem);
  std::optional<Fidelity> next =
      problem.solver.verify_resolution ? std::nullopt : stronger_fidelity(problem, *first.solver);
  if (next && !affordable(problem, *next, first, hooks)) next.reset();
  Simulator usual(job, values, folder, hooks, first, next.has_value());
  if (!next) return usual.conclude(usual.run());

  // Nothing if the solver fails, and another is left.
  const auto attempt = [&](Simulator& simulator, bool has_other) -> std::optional<Trial> {
    try {
      return simulator.run();
    } catch (const RunError&) {
      if (!has_other || problem.team->size() > 1) throw;
      return {};
    }
  };
  std::optional<Trial> found = attempt(usual, true);
  if (found && found->worst_error() <= problem.solver.accuracy) return usual.conclude(std::move(*found));
  if (hooks.note) {
    hooks.note(fmt::format(R"(The scheme "{}" {}. Trying "{}".)", first.solver->name(),
                           found ? "is not accurate enough" : "has failed", next->solver->name()));
  }
  Simulator stronger(job, values, folder, hooks, *next, false);
  std::optional<Trial> second = attempt(stronger, found.has_value());
  if (second && (!found || second->worst_error() < found->worst_error()))
    return stronger.conclude(std::move(*second));
  usual.store(found.value());
  return usual.conclude(std::move(*found));
}

void note_samplings(Job::Contents& job) {
  std::vector<Case>& cases = job.problem.cases;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    if (std::holds_alternative<SpaceSource>(cases[i].source))
      cases[i].samplings =
          samplings_of(setting_of(job.problem, {i}), job.monitors, has_views(i, cases.size()));
  }
}

bool is_large(const Problem& problem) {
  const double width = aperture_of(problem).x.length();
  return std::ranges::any_of(problem.cases,
                             [&](const Case& which) { return width >= large_width * which.wavelength; });
}

MonitorRequest Measurer::request(std::size_t index) const {
  const Case& which = job_.problem.cases[index];
  MonitorRequest request{job_.monitors, {}, {}, poll_, has_views(index, cases_.size())};
  const bool is_lens = job_.objective_types[index] != "intensity";
  request.aim = space_aim(job_.problem, which);
  if (const std::optional<SpaceAim>& aim = request.aim) {
    if (aim->lens.intensity > 0)
      request.lens = {{aim->focus.x, aim->focus.z}, {0, aim->lens.radius}, is_lens};
  } else if (const auto focus = which.objective ? which.objective->focus() : std::nullopt) {
    const Interval aperture = aperture_of(job_.problem).x;
    if (aperture.length() > 0) request.lens = {*focus, aperture, is_lens};
  }
  if (note_) {
    request.note = [this, index](const std::string& stage) {
      note_(cases_.size() > 1 ? fmt::format("{} (case {} of {}).", stage, index + 1, cases_.size())
                              : stage + ".");
    };
  }
  for (const Measurement& measurement : which.measurements.value()) {
    const auto* beam = std::get_if<BeamOverlap>(&measurement);
    if (beam && !request.beam) request.beam = BeamTarget{beam->center, beam->waist, radians(beam->angle)};
  }
  return request;
}

}  // namespace colonnade

#include "design/optimization.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "core/machine/stopwatch.hpp"
#include "design/evaluator.hpp"
#include "design/loop_state.hpp"
#include "design/starts/starts.hpp"

namespace colonnade {
namespace {

/// Of the run: how often a phase below the job's fidelity is tried at the next. A resonant design can come to
/// exploit a lean basis so far that the later phases could not mend it.
constexpr double early_check_share = 0.1;
/// A shorter run would have too few iterations left to pay for that trial.
constexpr int least_iterations_to_refine = 20;

/// A run that fills its time plans once, when it has been timed for this share, and for a second iteration.
constexpr double timed_share = 0.04;
/// It aims at this share, since a machine's speed varies, and the limit would cut off the last phase.
constexpr double planned_share = 0.92;

using Clock = std::chrono::steady_clock;

Standing standing_of(const Problem& problem, const Evaluation& evaluation) {
  return {violation(problem, evaluation.cases), evaluation.objective.value()};
}

}  // namespace

struct Optimization::State : LoopState {
  SolveHooks hooks;
  std::unique_ptr<Evaluator> engine{};
  Timings retired_timings{};
  std::optional<Clock::time_point> last_tick{};
  /// This process's iterations so far, for planning: their seconds without set-up, and their predicted ones.
  double timed_seconds = 0, timed_price = 0;
  std::optional<Schedule::Prices> prices{};

  void begin() {
    if (planning)
      total = std::max({schedule.total_within(priced(), *settings.max_seconds - schedule.making_seconds()),
                        least_iterations_to_refine, settings.starts});
    race = Race(settings.starts, total);
    updaters.resize(settings.starts);
    while (phase().end == 0) ++stage;
  }

  /// The iterations of the start that wins.
  int winners_total() const { return std::max(1, total - race.lost()); }

  std::vector<std::vector<double>> made_start(int attempt) {
    const Stopwatch watch(making_seconds);
    return start_variables(problem, attempt,
                           StartProgress(hooks.poll, hooks.note, schedule.making_limit() / settings.starts));
  }

  void make_start() {
    if (start.size() == problem.regions.size()) return;
    const Stopwatch watch(elapsed);
    start = made_start(0);
  }

  DesignUpdater& current_updater() {
    const int turn = race.turn(done());
    if (updaters[turn]) return *updaters[turn];
    if (widths.size() != problem.free.size()) widths = current_engine().free_widths(start_design());
    DesignUpdater& made = updaters[turn].emplace(
        updater_in(DesignSpace(problem, turn == 0 ? start : made_start(turn), widths)));
    if (planning || schedule.automatic()) made.plan(winners_total());
    return made;
  }

  Design start_design() {
    make_start();
    const DesignSpace space(problem, start);
    return {as_written(problem, space.values(space.start())), free_values(problem)};
  }
  Design written(const Design& design) const { return {as_written(problem, design.values), design.numbers}; }
  Design best_design() { return done() == 0 ? start_design() : written(best); }

  Phase phase() const {
    Phase found = schedule.phases(total)[std::min<int>(stage, Main) - Rough];
    for (int level = Main; level < stage; ++level) found.fidelity = found.fidelity.refined();
    return found;
  }

  const Schedule::Prices& priced() { return prices ? *prices : prices.emplace(schedule.prices()); }

  /// The seconds since the last call in this process. They include what the caller did between two steps.
  double tick() {
    const Clock::time_point now = Clock::now();
    return std::chrono::duration<double>(now - std::exchange(last_tick, now).value_or(now)).count();
  }

  /// After an iteration of so many seconds, set-up apart.
  void plan_total(double seconds) {
    timed_seconds += seconds;
    timed_price += priced().iteration[std::min<int>(stage, Main) - Rough];
    const double limit = *settings.max_seconds, spent = problem.team->agree(elapsed - making_seconds);
    if ((done() < 2 || spent < timed_share * limit) && 2 * done() < total) return;
    const double pace = problem.team->agree(timed_seconds) / timed_price;
    // Each phase and the conclusion set up again, as the first phase did.
    const double setup = problem.team->agree(timings().setup * (Main - stage + 2));
    const double left = limit - problem.team->agree(making_seconds);
    total = std::max(
        done() + 1, schedule.total_within(priced(), std::max(planned_share * left - setup, left / 2) / pace));
    for (std::optional<DesignUpdater>& updater : updaters) {
      if (updater) updater->plan(winners_total());
    }
    planning = false;
  }

  Timings timings() const {
    Timings sum = retired_timings;
    if (engine) sum += engine->timings();
    return sum;
  }

  bool out_of_patience() const {
    if (settings.patience == 0 || done() - std::max(patient_from, race.length()) <= settings.patience)
      return false;
    const Standing earlier = best_until(done() - settings.patience), now = best_until(done());
    return now.violation == earlier.violation &&
           now.objective - earlier.objective <= settings.min_gain * std::abs(earlier.objective);
  }

  void retire_engine() {
    retired_timings = timings();
    engine.reset();
  }

  Evaluator& current_engine() {
    if (!engine) engine = std::make_unique<Evaluator>(problem, phase().fidelity, hooks.poll, phase().damping);
    if (!hints.empty()) engine->set_hints(hints);
    return *engine;
  }

  /// For figures that are reported. It must be retired before the loop goes on.
  Evaluator& undamped_engine() {
    // A run that was cut short in a phase that the job did not ask for is still scored at the job's fidelity.
    const bool early = schedule.automatic() && stage < Main;
    if (phase().damping == 0 && !early) return current_engine();
    retire_engine();
    engine =
        std::make_unique<Evaluator>(problem, early ? base_fidelity(problem) : phase().fidelity, hooks.poll);
    return *engine;
  }

  void enter_next_stage() {
    retire_engine();
    hints.clear();
    ++stage;
    stage_start = patient_from = done();
    if (stage <= Main) checked_at = 0;
    converged = false;
    current_updater().objective_changes();
  }

  bool may_refine() const {
    const Fidelity finer = phase().fidelity.refined(), checking = verifying_fidelity(problem, finer);
    return settings.refine && problem.solver.verify && total >= least_iterations_to_refine &&
           (checking.solver != finer.solver || finer.level < checking.level) && !objection(problem, finer) &&
           (!hooks.fits || hooks.fits(finer, true));
  }

  /// Whether the best design scores clearly lower there. The report then says so.
  bool flattered_beside(Fidelity finer, StepReport& report) {
    checked_at = done();
    const double coarse = best_standing.objective;
    const double fine =
        Evaluator(problem, finer, hooks.poll, phase().damping).evaluate(best).objective.value();
    if (!flatters(problem, coarse, fine)) return false;
    report.notes.push_back(
        fmt::format("the best design scores {:.4g} at {} but {:.4g} at {}, so the run goes on there", coarse,
                    describe(problem, phase().fidelity), fine, describe(problem, finer)));
    return true;
  }

  /// A device that is wide enough to be damped averages over its resonances, and its phases stay as planned.
  bool exploits_early_phase(StepReport& report) {
    const double period = std::max<double>(early_check_share * total, least_iterations_to_refine);
    return schedule.automatic() && settings.refine && phase().damping == 0 && done() < phase().end &&
           done() - std::max(stage_start, checked_at) >= period &&
           flattered_beside(schedule.phases(total)[stage + 1 - Rough].fidelity, report);
  }

  void choose_fidelity(StepReport& report) {
    if (done() < race.length()) return;
    if (stage < Main) {
      if (converged || out_of_patience() || exploits_early_phase(report)) enter_next_stage();
      while (stage < Main && done() >= phase().end) enter_next_stage();
      return;
    }
    const auto due = [&](double share) { return checked_at < share * total && share * total <= done(); };
    if (stage == Finest || done() == stage_start || std::ranges::none_of(refinement_checks, due)) return;
    checked_at = done();
    if (may_refine() && flattered_beside(phase().fidelity.refined(), report)) enter_next_stage();
  }

  /// At the first iteration of a stage, whose figures cannot be compared with the earlier ones.
  void judge_best_again() {
    if (std::ranges::find(finalists, best) == finalists.end()) finalists.push_back(best);
    best_standing = standing_of(problem, current_engine().evaluate(best));
  }

  void record(const Evaluation& evaluation, Design design, StepReport& report) {
    report.objective = evaluation.objective.value();
    report.resolution = evaluation.resolution;
    const Standing standing = standing_of(problem, evaluation);
    report.improved = done() == 0 || standing.beats(best_standing);
    if (report.improved) best = std::move(design), best_standing = standing;
    violations.push_back(standing.violation);
    history.push_back(report.objective);
    resolutions.push_back(report.resolution);
  }

  /// After the iteration that has just been recorded.
  void judge_race(double score, StepReport& report) {
    race.record(done() - 1, score);
    converged = false;
    if (done() < race.length()) return;
    const int winner = race.turn(done());
    for (int runner = 0; runner < race.starts(); ++runner) {
      if (runner != winner) updaters[runner].reset();
    }
    report.notes.push_back(
        fmt::format("start {} of {} is the best, and the run goes on with it", winner + 1, race.starts()));
  }

  StepReport step() {
    if (done() == 0) make_start();
    const double between = tick(), fixed_before = timings().setup + making_seconds;
    StepReport report;
    choose_fidelity(report);
    if (done() > 0 && done() == stage_start) judge_best_again();
    DesignUpdater& updater = current_updater();
    Request request = updater.request(winners_total());
    request.tolerance = loose_tolerance(problem, request.tolerance.value());
    Design design = updater.design();
    Evaluation evaluation = current_engine().evaluate(design, request);
    hints = engine->hints();
    evaluation.free_gradient = engine->free_gradient(design, *request.steering, widths);
    record(evaluation, std::move(design), report);
    if (done() == 1 && updater.stuck(evaluation)) {
      report.warnings.emplace_back(
          "the gradient is zero at the start, so the optimizer may never move; try a random start, and "
          "check that the source reaches the design and the design reaches the objective");
    }
    // Each start has multipliers of its own, so all are judged without any.
    const bool racing = done() <= race.length();
    const double score = racing ? Steering(problem).value(evaluation.cases) : 0;
    converged = !updater.advance(std::move(evaluation), winners_total());
    if (racing) judge_race(score, report);
    const double seconds = between + tick();
    elapsed += seconds;
    if (planning) plan_total(seconds - (timings().setup + making_seconds - fixed_before));
    return report;
  }
};

Optimization::Optimization(const Problem& problem, OptimizerSettings settings, SolveHooks hooks)
    : state_(new State{{problem, std::move(settings)}, std::move(hooks)}) {
  if (problem.regions.empty() && problem.free.empty())
    throw InputError("an optimizer needs a `design` region");
  if (!has_objective(problem)) throw InputError("an optimizer needs an `objective` in every case");
  state_->begin();
}

Optimization::~Optimization() = default;

std::optional<std::string> Optimization::stopped_by() const {
  const State& state = *state_;
  if (state.done() >= state.total) return "iterations";
  if (state.settings.max_seconds && state.problem.team->agree(state.elapsed) >= *state.settings.max_seconds)
    return "max_seconds";
  if (state.stage < Main) return std::nullopt;
  if (state.converged) return "converged";
  if (state.out_of_patience()) return "patience";
  return std::nullopt;
}

StepReport Optimization::step() {
  return state_->step();
}

Conclusion Optimization::conclude(const std::function<CaseVisitor(std::span<const double>)>& visitor,
                                  const FigureChanges& figures) {
  const Problem& problem = state_->problem;
  Evaluator& engine = state_->undamped_engine();
  const bool measures = visitor && (figures || !problem.solver.verify);
  const auto conclusion_of = [&](Design design, bool measured) {
    const Request request{.visit = measured ? visitor(design.numbers) : CaseVisitor{}};
    Evaluation evaluation = engine.evaluate(design, request);
    return Conclusion{std::move(design.values), std::move(design.numbers), std::move(evaluation), {}, {}};
  };
  const Design best = state_->best_design();
  Conclusion conclusion = conclusion_of(best, measures);
  const auto challenge = [&](const Design& rival) {
    Conclusion other = rival == best ? conclusion : conclusion_of(rival, false);
    const std::optional<double> objective = other.optimized.objective;
    if (standing_of(problem, other.optimized).beats(standing_of(problem, conclusion.optimized)))
      conclusion = measures ? conclusion_of(rival, true) : std::move(other);
    return objective;
  };
  const std::optional<double> start_objective =
      state_->knows_start ? challenge(state_->start_design()) : std::nullopt;
  for (const Design& finalist : state_->finalists) challenge(state_->written(finalist));
  conclusion.start_objective = start_objective;
  state_->retire_engine();
  if (problem.solver.verify) {
    const VisitorFactory factory = [&] { return visitor ? visitor(conclusion.numbers) : CaseVisitor{}; };
    conclusion.verified = verify(with_free_numbers(problem, conclusion.numbers), conclusion.values,
                                 conclusion.optimized, state_->hooks, factory, figures);
  }
  return conclusion;
}

std::string Optimization::save() const {
  Archive archive;
  state_->exchange(archive);
  return std::move(archive).written();
}

void Optimization::restore(std::string_view bytes) {
  std::unique_ptr<State> restored(new State{{state_->problem, state_->settings}, state_->hooks});
  Archive archive(bytes);
  restored->exchange(archive);
  Archive::expect(archive.exhausted());
  for (const std::optional<DesignUpdater>& updater : restored->updaters) {
    if (updater) updater->design();  // Throws unless the variables fit the design.
  }
  state_ = std::move(restored);
}

void Optimization::set_iterations(int total) {
  state_->total = total;
  state_->planning = false;
  state_->patient_from = state_->done();
  state_->converged = false;
  state_->elapsed = 0;
}

int Optimization::iterations() const {
  return state_->total;
}

const std::vector<double>& Optimization::history() const {
  return state_->history;
}

const std::vector<double>& Optimization::history_resolution() const {
  return state_->resolutions;
}

DesignValues Optimization::best_values() {
  return state_->best_design().values;
}

const std::vector<double>& Optimization::best_numbers() const {
  return state_->best.numbers;
}

std::optional<double> Optimization::best_objective() const {
  return state_->done() > 0 ? std::optional(state_->best_standing.objective) : std::nullopt;
}

Timings Optimization::timings() const {
  return state_->timings();
}

}  // namespace colonnade

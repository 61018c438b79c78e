#include "design/optimization.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "design/mover.hpp"
#include "design/schedule.hpp"

namespace colonnade {
namespace {

/// Version 1 lacks `planning`.
constexpr std::uint32_t state_version = 2;

/// Of the run: when the best design is tried at a higher fidelity. The rest can then still mend it there.
/// A resonant design exploits each in turn, so it may need both.
constexpr double refinement_checks[] = {0.6, 0.85};
/// A shorter run would have too few iterations left to pay for that trial.
constexpr int least_iterations_to_refine = 20;

/// A run that fills its time plans once, when it has been timed for this share, and for a second iteration.
constexpr double timed_share = 0.04;
/// It aims at this share, since a machine's speed varies, and the limit would cut off the last phase.
constexpr double planned_share = 0.92;

/// The first three are the schedule's phases. Each later one has a higher fidelity than the one before.
enum RunStage : std::int32_t { Rough = -1, Coarse, Main, Finest = Main + std::size(refinement_checks) };

using Clock = std::chrono::steady_clock;

}  // namespace

struct Optimization::State {
  const Problem& problem;
  OptimizerSettings settings;
  SolveHooks hooks;
  Schedule schedule{problem, settings};
  Mover mover{problem, settings.make(shortest_wavelength(problem))};
  std::unique_ptr<Engine> engine{};
  Timings retired_timings{};
  std::optional<Clock::time_point> last_tick{};
  /// This process's iterations so far, for planning: their seconds without set-up, and their predicted ones.
  double timed_seconds = 0, timed_price = 0;
  std::optional<Schedule::Prices> prices{};

  // What is saved, beside the mover.
  std::int32_t total = settings.iterations;
  bool planning = settings.fills_time;  ///< While `total` is only a guess.
  std::int32_t stage = Rough;
  std::int32_t stage_start = 0;   ///< The first iteration at this fidelity.
  std::int32_t patient_from = 0;  ///< The first iteration that counts against `patience`.
  std::int32_t checked_at = 0;    ///< The iteration before which a higher fidelity was last tried.
  bool converged = false;
  double elapsed = 0;
  std::vector<double> history{}, resolutions{};
  std::vector<std::int64_t> memos{};
  Edges best_edges = mover.edges();

  void begin() {
    if (planning)
      total = std::max(schedule.total_within(priced(), *settings.max_seconds), least_iterations_to_refine);
    if (planning || schedule.automatic()) mover.plan(total);
    while (phase().end == 0) ++stage;
  }

  void exchange(Archive& archive) {
    std::uint32_t version = state_version;
    archive(version);
    if (version < 1 || version > state_version) {
      throw InputError(
          fmt::format("the saved state has format version {}, and this Colonnade reads versions up to {}",
                      version, state_version));
    }
    std::vector<char> type(settings.type.begin(), settings.type.end());
    archive(type, total, stage, stage_start, patient_from, checked_at, converged, elapsed, history,
            resolutions, memos, best_edges);
    planning = planning && version > 1;
    if (version > 1) archive(planning);
    Archive::expect(std::string(type.begin(), type.end()) == settings.type &&
                    (!planning || settings.fills_time));
    Archive::expect(stage <= Finest &&
                    stage >= (schedule.automatic() ? Rough
                              : settings.coarse    ? Coarse
                                                   : Main) &&
                    total >= 1);
    Archive::expect(resolutions.size() == history.size() && best_edges.size() == problem.regions.size());
    Archive::expect(stage_start >= 0 && stage_start < std::max(1, done()) && patient_from >= stage_start &&
                    patient_from <= done());
    archive(mover);
  }

  int done() const { return static_cast<int>(history.size()); }
  double best_until(int end) const {
    return *std::max_element(history.begin() + stage_start, history.begin() + end);
  }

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
    const double limit = *settings.max_seconds, spent = problem.team->agree(elapsed);
    if ((done() < 2 || spent < timed_share * limit) && 2 * done() < total) return;
    const double pace = problem.team->agree(timed_seconds) / timed_price;
    // Each phase and the conclusion set up again, as the first phase did.
    const double setup = problem.team->agree(timings().setup) * (Main - stage + 2);
    total = std::max(done() + 1, schedule.total_within(
                                     priced(), std::max(planned_share * limit - setup, limit / 2) / pace));
    mover.plan(total);
    planning = false;
  }

  Timings timings() const {
    Timings sum = retired_timings;
    if (engine) sum += engine->timings();
    return sum;
  }

  bool out_of_patience() const {
    if (settings.patience == 0 || done() - patient_from <= settings.patience) return false;
    const double earlier = best_until(done() - settings.patience);
    return best_until(done()) - earlier <= settings.min_gain * std::abs(earlier);
  }

  void retire_engine() {
    if (engine) retired_timings += engine->timings();
    engine.reset();
  }

  Engine& current_engine() {
    if (!engine) engine = std::make_unique<Engine>(problem, phase().fidelity, hooks.poll, phase().damping);
    if (!memos.empty()) engine->set_memos(memos);
    return *engine;
  }

  /// For figures that are reported. It must be retired before the loop goes on.
  Engine& undamped_engine() {
    // A run that was cut short in a phase that the job did not ask for is still scored at the job's fidelity.
    const bool early = schedule.automatic() && stage < Main;
    if (phase().damping == 0 && !early) return current_engine();
    retire_engine();
    engine = std::make_unique<Engine>(problem, early ? base_fidelity(problem) : phase().fidelity, hooks.poll);
    return *engine;
  }

  void enter_next_stage() {
    retire_engine();
    memos.clear();
    ++stage;
    stage_start = patient_from = done();
    converged = false;
    mover.change_fidelity();
  }

  bool may_refine() const {
    const Fidelity finer = phase().fidelity.refined(), checking = verifying_fidelity(problem, finer);
    return settings.refine && problem.solver.verify && total >= least_iterations_to_refine &&
           (checking.scheme != finer.scheme || finer.level < checking.level) && !objection(problem, finer) &&
           (!hooks.fits || hooks.fits(finer, true));
  }

  void choose_fidelity(StepReport& report) {
    if (stage < Main) {
      if (converged || out_of_patience()) enter_next_stage();
      while (stage < Main && done() >= phase().end) enter_next_stage();
      return;
    }
    const auto due = [&](double share) { return checked_at < share * total && share * total <= done(); };
    if (stage == Finest || done() == stage_start ||
        std::none_of(std::begin(refinement_checks), std::end(refinement_checks), due))
      return;
    checked_at = done();
    if (!may_refine()) return;
    const Fidelity finer = phase().fidelity.refined();
    const double coarse = best_until(done());
    const double fine =
        Engine(problem, finer, hooks.poll, phase().damping).evaluate(best_edges).objective.value();
    if (!flatters(problem, coarse, fine)) return;
    report.notes.push_back(
        fmt::format("the best design scores {:.4g} at {} but {:.4g} at {}, so the run goes on there", coarse,
                    describe(problem, phase().fidelity), fine, describe(problem, finer)));
    enter_next_stage();
  }

  void record(const Evaluation& evaluation, Edges edges, StepReport& report) {
    report.objective = evaluation.objective.value();
    report.resolution = evaluation.resolution;
    report.improved = done() == stage_start || report.objective > best_until(done());
    if (report.improved) best_edges = std::move(edges);
    history.push_back(report.objective);
    resolutions.push_back(report.resolution);
  }

  StepReport step() {
    const double between = tick(), setup_before = timings().setup;
    StepReport report;
    choose_fidelity(report);
    const int iteration = done();
    Request request = mover.request(iteration, total);
    request.tolerance = loose_tolerance(problem, request.tolerance.value());
    Edges edges = mover.edges();
    Evaluation evaluation = current_engine().evaluate(edges, request);
    memos = engine->memos();
    record(evaluation, std::move(edges), report);
    if (iteration == 0 && mover.stuck(evaluation, shortest_wavelength(problem))) {
      report.warnings.emplace_back(
          "the gradient is zero at the start, so the optimizer may never move; try a random start, and "
          "check that the source reaches the design and the design reaches the objective");
    }
    converged = !mover.advance(std::move(evaluation), iteration, total);
    const double seconds = between + tick();
    elapsed += seconds;
    if (planning) plan_total(seconds - (timings().setup - setup_before));
    return report;
  }
};

Optimization::Optimization(const Problem& problem, OptimizerSettings settings, SolveHooks hooks)
    : state_(new State{problem, std::move(settings), std::move(hooks)}) {
  if (problem.regions.empty()) throw InputError("an optimizer needs a `design` region");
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

Conclusion Optimization::conclude(const VisitorFactory& visitor) {
  const Problem& problem = state_->problem;
  Conclusion conclusion{best_edges(), {}, {}};
  Request request;
  if (visitor && !problem.solver.verify) request.visit = visitor();
  conclusion.optimized = state_->undamped_engine().evaluate(conclusion.edges, request);
  state_->retire_engine();
  if (problem.solver.verify)
    conclusion.verified = verify(problem, conclusion.edges, conclusion.optimized, state_->hooks, visitor);
  return conclusion;
}

std::string Optimization::save() const {
  Archive archive;
  state_->exchange(archive);
  return std::move(archive).written();
}

void Optimization::restore(std::string_view bytes) {
  std::unique_ptr<State> restored(new State{state_->problem, state_->settings, state_->hooks});
  Archive archive(bytes);
  restored->exchange(archive);
  Archive::expect(archive.exhausted());
  restored->mover.edges();  // Throws unless the variables fit the design.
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

Edges Optimization::best_edges() const {
  return as_written(state_->problem, state_->best_edges);
}

std::optional<double> Optimization::best_objective() const {
  if (state_->done() == state_->stage_start) return std::nullopt;
  return state_->best_until(state_->done());
}

Timings Optimization::timings() const {
  return state_->timings();
}

}  // namespace colonnade

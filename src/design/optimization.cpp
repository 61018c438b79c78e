#include "design/optimization.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/stopwatch.hpp"
#include "design/mover.hpp"

namespace colonnade {
namespace {

constexpr std::uint32_t state_version = 1;

/// Of the run: when the best design is tried on a finer grid. The rest can then still mend it there.
/// A resonant design exploits each grid in turn, so it may need both.
constexpr double refinement_checks[] = {0.6, 0.85};
/// A shorter run would have too few iterations left to pay for that trial.
constexpr int least_iterations_to_refine = 20;

/// Each stage after Main has a finer grid than the one before.
enum Stage : std::int32_t { Coarse, Main, Finest = Main + std::size(refinement_checks) };

}  // namespace

struct Optimization::State {
  const Problem& problem;
  OptimizerSettings settings;
  SolveHooks hooks;
  Fidelity main = base_fidelity(problem);
  Mover mover{problem, settings.make(shortest_wavelength(problem))};
  std::unique_ptr<Engine> engine{};
  Timings retired_timings{};

  // What is saved, beside the mover.
  std::int32_t total = settings.iterations;
  std::int32_t stage = settings.coarse && settings.coarse->resolution < main.level ? Coarse : Main;
  std::int32_t stage_start = 0;   ///< The first iteration on this grid.
  std::int32_t patient_from = 0;  ///< The first iteration that counts against `patience`.
  std::int32_t checked_at = 0;    ///< The iteration before which a finer grid was last tried.
  bool converged = false;
  double elapsed = 0;
  std::vector<double> history{}, resolutions{};
  std::vector<std::int64_t> memos{};
  Edges best_edges = mover.edges();

  void exchange(Archive& archive) {
    std::uint32_t version = state_version;
    archive(version);
    if (version != state_version) {
      throw InputError(
          fmt::format("the saved state has format version {}, and this Colonnade reads version {}", version,
                      state_version));
    }
    std::vector<char> type(settings.type.begin(), settings.type.end());
    archive(type, total, stage, stage_start, patient_from, checked_at, converged, elapsed, history,
            resolutions, memos, best_edges);
    Archive::expect(std::string(type.begin(), type.end()) == settings.type);
    Archive::expect(stage <= Finest && stage >= (settings.coarse ? Coarse : Main) && total >= 0);
    Archive::expect(resolutions.size() == history.size() && best_edges.size() == problem.regions.size());
    Archive::expect(stage_start >= 0 && stage_start < std::max(1, done()) && patient_from >= stage_start &&
                    patient_from <= done());
    archive(mover);
  }

  int done() const { return static_cast<int>(history.size()); }
  double best_until(int end) const {
    return *std::max_element(history.begin() + stage_start, history.begin() + end);
  }

  Fidelity fidelity() const {
    if (stage == Coarse) return main.at(settings.coarse->resolution);
    Fidelity value = main;
    for (int level = Main; level < stage; ++level) value = value.refined();
    return value;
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
    if (!engine) engine = std::make_unique<Engine>(problem, fidelity(), hooks.poll, settings.damping);
    if (!memos.empty()) engine->set_memos(memos);
    return *engine;
  }

  /// For figures that are reported. It must be retired before the loop goes on.
  Engine& undamped_engine() {
    if (settings.damping == 0) return current_engine();
    retire_engine();
    engine = std::make_unique<Engine>(problem, fidelity(), hooks.poll);
    return *engine;
  }

  void enter_next_stage() {
    retire_engine();
    memos.clear();
    ++stage;
    stage_start = patient_from = done();
    converged = false;
    mover.change_grid();
  }

  bool may_refine() const {
    const Fidelity finer = fidelity().refined(), checking = verifying_fidelity(problem, finer);
    return settings.refine && problem.solver.verify && total >= least_iterations_to_refine &&
           (checking.scheme != finer.scheme || finer.level < checking.level) && !objection(problem, finer) &&
           (!hooks.fits || hooks.fits(finer, true));
  }

  void choose_grid(StepReport& report) {
    if (stage == Coarse) {
      if (done() + 1 < total && done() < settings.coarse->share * total && !converged && !out_of_patience())
        return;
      enter_next_stage();
      return;
    }
    const auto due = [&](double share) { return checked_at < share * total && share * total <= done(); };
    if (stage == Finest || done() == stage_start ||
        std::none_of(std::begin(refinement_checks), std::end(refinement_checks), due))
      return;
    checked_at = done();
    if (!may_refine()) return;
    const Fidelity finer = fidelity().refined();
    const double coarse = best_until(done());
    const double fine =
        Engine(problem, finer, hooks.poll, settings.damping).evaluate(best_edges).objective.value();
    if (!flatters(problem, coarse, fine)) return;
    report.notes.push_back(
        fmt::format("the best design scores {:.4g} at {} but {:.4g} at {}, so the run goes on there", coarse,
                    describe(problem, fidelity()), fine, describe(problem, finer)));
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
    const Stopwatch watch(elapsed);
    StepReport report;
    choose_grid(report);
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
    return report;
  }
};

Optimization::Optimization(const Problem& problem, OptimizerSettings settings, SolveHooks hooks)
    : state_(new State{problem, std::move(settings), std::move(hooks)}) {
  if (problem.regions.empty()) throw InputError("an optimizer needs a `design` region");
  if (!has_objective(problem)) throw InputError("an optimizer needs an `objective` in every case");
}

Optimization::~Optimization() = default;

std::optional<std::string> Optimization::stopped_by() const {
  const State& state = *state_;
  if (state.done() >= state.total) return "iterations";
  if (state.settings.max_seconds && state.problem.team->agree(state.elapsed) >= *state.settings.max_seconds)
    return "max_seconds";
  if (state.stage == Coarse) return std::nullopt;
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
  Timings timings = state_->retired_timings;
  if (state_->engine) timings += state_->engine->timings();
  return timings;
}

}  // namespace colonnade

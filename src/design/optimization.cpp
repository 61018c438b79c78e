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
/// A grid flatters if its figure exceeds a finer grid's by this share. An honest grid errs by up to 1% in
/// the field, and so by twice that in a power.
constexpr double flattery = 0.02;

/// Each stage after Main has a finer grid than the one before.
enum Stage : std::int32_t { Coarse, Main, Finest = Main + std::size(refinement_checks) };

bool flatters(double coarse, double fine) {
  return coarse - fine > flattery * std::abs(coarse);
}

}  // namespace

struct Optimization::State {
  const Problem& problem;
  OptimizerSettings settings;
  OptimizationHooks hooks;
  double main_resolution = base_resolution(problem);
  Mover mover{problem, settings.make(shortest_wavelength(problem))};
  std::unique_ptr<Engine> engine{};
  EngineSeconds retired_seconds{};

  // What is saved, beside the mover.
  std::int32_t total = settings.iterations;
  std::int32_t stage = settings.coarse && settings.coarse->resolution < main_resolution ? Coarse : Main;
  std::int32_t stage_start = 0;   ///< The first iteration on this grid.
  std::int32_t patient_from = 0;  ///< The first iteration that counts against `patience`.
  std::int32_t checked_at = 0;    ///< The iteration before which a finer grid was last tried.
  bool converged = false;
  double elapsed = 0;
  std::vector<double> history{}, resolutions{};
  std::vector<std::int64_t> efforts{};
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
            resolutions, efforts, best_edges);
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

  double resolution() const {
    if (stage == Coarse) return settings.coarse->resolution;
    double value = main_resolution;
    for (int level = Main; level < stage; ++level) value = refined_resolution(value);
    return value;
  }

  bool out_of_patience() const {
    if (settings.patience == 0 || done() - patient_from <= settings.patience) return false;
    const double earlier = best_until(done() - settings.patience);
    return best_until(done()) - earlier <= settings.min_gain * std::abs(earlier);
  }

  void retire_engine() {
    if (engine) retired_seconds += engine->seconds();
    engine.reset();
  }

  Engine& current_engine() {
    if (!engine) engine = std::make_unique<Engine>(problem, resolution(), hooks.poll, settings.damping);
    if (!efforts.empty()) engine->set_efforts(efforts);
    return *engine;
  }

  /// For figures that are reported. It must be retired before the loop goes on.
  Engine& undamped_engine() {
    if (settings.damping == 0) return current_engine();
    retire_engine();
    engine = std::make_unique<Engine>(problem, resolution(), hooks.poll);
    return *engine;
  }

  void enter_next_stage() {
    retire_engine();
    efforts.clear();
    ++stage;
    stage_start = patient_from = done();
    converged = false;
    mover.change_grid();
  }

  bool may_refine() const {
    const double finer = refined_resolution(resolution());
    return settings.refine && problem.solver.verify && total >= least_iterations_to_refine &&
           finer < finer_resolution(problem, finer) && (!hooks.fits || hooks.fits(finer));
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
    const double finer = refined_resolution(resolution()), coarse = best_until(done());
    const double fine =
        Engine(problem, finer, hooks.poll, settings.damping).evaluate(best_edges).objective.value();
    if (!flatters(coarse, fine)) return;
    report.notes.push_back(fmt::format(
        "the best design scores {:.4g} at resolution {:g} but {:.4g} at {:g}, so the run goes on at {:g}",
        coarse, resolution(), fine, finer, finer));
    enter_next_stage();
  }

  void record(const Evaluation& evaluation, Edges edges, StepReport& report) {
    report.objective = evaluation.objective.value();
    report.resolution = resolution();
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
    efforts = engine->efforts();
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

Optimization::Optimization(const Problem& problem, OptimizerSettings settings, OptimizationHooks hooks)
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

Conclusion Optimization::conclude(const CaseVisitor& visit) {
  const Problem& problem = state_->problem;
  Conclusion conclusion{best_edges(), {}, {}, {}};
  Request visited;
  visited.visit = visit;
  conclusion.optimized =
      state_->undamped_engine().evaluate(conclusion.edges, problem.solver.verify ? Request{} : visited);
  state_->retire_engine();
  if (!problem.solver.verify) return conclusion;

  const double finer = finer_resolution(problem, std::max(state_->resolution(), state_->main_resolution));
  conclusion.verified = Engine(problem, finer, state_->hooks.poll).evaluate(conclusion.edges, visited);
  const double optimized = conclusion.optimized.objective.value(),
               verified = conclusion.verified->objective.value();
  if (flatters(optimized, verified)) {
    conclusion.warnings.push_back(
        fmt::format("the verified objective, {:.4g} at resolution {:g}, is clearly below the {:.4g} found at "
                    "{:g}: the design exploits the grid. "
                    "Finish it on a finer grid: run again with a `file` start from this design.json and "
                    "solver.resolution {:g}",
                    verified, finer, optimized, state_->resolution(), finer));
  }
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

EngineSeconds Optimization::seconds() const {
  EngineSeconds seconds = state_->retired_seconds;
  if (state_->engine) seconds += state_->engine->seconds();
  return seconds;
}

}  // namespace colonnade

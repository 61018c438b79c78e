#include "job/run.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "colonnade/errors.hpp"
#include "design/starts/starts.hpp"
#include "design/steering.hpp"
#include "job/budget.hpp"
#include "job/error_estimate.hpp"
#include "job/machine.hpp"
#include "job/simulation.hpp"

namespace colonnade {
namespace {

std::vector<std::string> numbers_on_bounds(const Problem& problem) {
  constexpr double near_share = 1e-3;  // Of the range.
  std::vector<std::string> warnings;
  for (const auto& [path, range, value] : problem.free) {
    if (std::min(value - range.low, range.high - value) > near_share * range.length()) continue;
    warnings.push_back(fmt::format(
        "The free number {} has ended on its {} bound, {:g}. A wider range may give a better design.", path,
        value < range.middle() ? "lower" : "upper", value < range.middle() ? range.low : range.high));
  }
  return warnings;
}

/// For each case, the largest between two solves of a finished design.
std::vector<Change> design_changes(const std::vector<CaseMeasurements>& before,
                                   const std::vector<CaseMeasurements>& last) {
  // A design's stray light is known to the accuracy times this share of the incident power.
  constexpr double stray_share = 0.1;
  std::vector<Change> found;
  for (std::size_t i = 0; i < before.size(); ++i) {
    const Change change = largest_change(before[i], last[i], stray_share);
    found.push_back(last[i].imbalance > change.size ? Change{last[i].imbalance, "power.total"} : change);
  }
  return found;
}

/// One process's time with a run, from its start or its last checkpoint until it ends or is stopped.
class Session {
 public:
  Session(const Job::Contents& job, RunFolder folder, const RunSettings& settings)
      : job_(job), folder_(std::move(folder)), settings_(settings) {
    record_.resolution = resolution_of(job.problem, base_fidelity(job.problem));
    record_.ranks = settings.team->size();
  }

  RunSummary run(bool resuming) {
    for (const std::string& text : job_.warnings) warn(text);
    for (const std::string& text : folder_.warnings()) warn(text);
    // A run that is refused here keeps the status that it had.
    if (job_.optimizer) prepare_loop(resuming);
    std::optional<DesignValues> made_start;
    if (resuming && !job_.optimizer && has_designed_start(job_.problem))
      made_start = folder_.read_design(job_);
    settings_.team->wait_for_all();  // Nothing is written until all have read the checkpoint.
    const auto work = [&] {
      job_.optimizer ? optimize() : simulate_design(made_start ? *made_start : make_start());
      record_.status = "finished";
      return finished_summary(write_result()).value();
    };
    return recording_failure(work, [this](const char* status, std::optional<std::string> error) {
      record_.status = status;
      record_.error = std::move(error);
      write_result();
      folder_.remove_fields();
    });
  }

  void preview() {
    record_.status = "not run";
    record_.tally.warnings = job_.warnings;
    write_design(make_start());
    write_result();
  }

 private:
  SolveHooks hooks() const {
    return {settings_.poll,
            [this](Fidelity fidelity, bool gradient) { return fits(job_.problem, fidelity, gradient); },
            [this](const std::string& text) { settings_.note(text); }};
  }

  /// Returns whether the run had not yet recorded it.
  bool record_warning(const std::string& text) {
    if (std::ranges::count(record_.tally.warnings, text) > 0) return false;
    record_.tally.warnings.push_back(text);
    return true;
  }

  void warn(const std::string& text) {
    if (record_warning(text)) settings_.warn(text);
  }

  const Tally& tally() {
    record_.tally.seconds = omp_get_wtime() - begun_;
    record_.tally.peak_memory_bytes = std::max(record_.tally.peak_memory_bytes, peak_memory_bytes());
    return record_.tally;
  }

  std::string write_result() {
    tally();
    record_.bytes_exchanged = settings_.team->bytes_summed();
    std::string text = format_json(result_json(settled(), record_));
    folder_.write_result(text);
    return text;
  }

  void write_design(const DesignValues& values) const {
    if (!values.empty() || !job_.problem.free.empty()) folder_.write_design(settled(), values);
  }

  /// The job, with the free numbers of the design that is written.
  const Job::Contents& settled() const { return settled_ ? *settled_ : job_; }

  void settle(std::span<const double> numbers) {
    if (std::ranges::equal(numbers, free_values(settled().problem))) return;
    if (!settled_) settled_ = job_;
    job_.set_free(*settled_, numbers);
  }

  void accept(Findings findings, const std::vector<std::string>& warnings) {
    for (const std::string& text : warnings) warn(text);
    const Evaluation& last = findings.verified ? findings.verified->evaluation : findings.evaluation;
    for (const std::string& text : unmet_constraints(job_.problem, last.cases)) warn(text);
    record_.objective = findings.evaluation.objective;
    record_.resolution = findings.evaluation.resolution;
    record_.findings = std::move(findings);
  }

  DesignValues make_start() const {
    return start_values(job_.problem, StartProgress(settings_.poll, hooks().note));
  }

  void simulate_design(const DesignValues& values) {
    write_design(values);
    write_result();
    Simulation simulation = simulate(job_, values, &folder_, hooks());
    record_.tally.setup_seconds = simulation.setup_seconds;
    accept(std::move(simulation.findings), simulation.warnings);
  }

  void prepare_loop(bool resuming) {
    loop_.emplace(job_.problem, *job_.optimizer, hooks());
    folder_.bind(job_);
    const auto checkpoint =
        resuming ? folder_.read_checkpoint([this](const std::string& text) { warn(text); }) : std::nullopt;
    if (checkpoint) {
      loop_->restore(checkpoint->loop);
      const Tally fresh = std::exchange(record_.tally, checkpoint->tally);
      for (const std::string& text : fresh.warnings) record_warning(text);
      begun_ -= checkpoint->tally.seconds;
    }
    const auto done = static_cast<int>(loop_->history().size());
    if (settings_.iterations) {
      if (*settings_.iterations < std::max(done, 1)) {
        throw InputError(fmt::format("--iterations is {}, but it is the new total, and the run has done {}.",
                                     *settings_.iterations, done));
      }
      loop_->set_iterations(*settings_.iterations);
    }
    if (resuming)
      settings_.note(fmt::format("Resuming after iteration {} of {}.", done, loop_->iterations()));
    unsaved_ = !checkpoint || settings_.iterations;
  }

  void save(bool with_checkpoint, bool with_design) {
    if (with_checkpoint) folder_.write_checkpoint(tally(), loop_->save());
    record_.iterations = loop_->iterations();
    record_.history = loop_->history();
    record_.history_resolution = loop_->history_resolution();
    if (!record_.history_resolution.empty()) record_.resolution = record_.history_resolution.back();
    record_.objective = loop_->best_objective();
    settle(loop_->best_numbers());
    if (with_design) write_design(loop_->best_values());
    write_result();
  }

  void iterate() {
    if (settings_.poll) settings_.poll();
    const double start = omp_get_wtime(), setup_before = loop_->timings().setup;
    const StepReport report = loop_->step();
    const double setup = loop_->timings().setup - setup_before;
    record_.tally.setup_seconds += setup;
    // Saving is part of an iteration, and has to be counted before it happens.
    const double solving = omp_get_wtime() - start - setup;
    record_.tally.iteration_seconds += solving + saving_seconds_;
    for (const std::string& text : report.warnings) warn(text);
    save(true, report.improved);
    saving_seconds_ = omp_get_wtime() - start - setup - solving;
    if (settings_.on_progress) {
      settings_.on_progress({static_cast<int>(record_.history.size()), record_.iterations, report.objective,
                             record_.objective.value_or(report.objective), report.resolution,
                             solving + saving_seconds_});
    }
    for (const std::string& text : report.notes) settings_.note(text);
  }

  void optimize() {
    // The status goes first, so that a new total is never saved beside a result that says "finished".
    save(false, true);
    if (unsaved_) save(true, false);
    folder_.remove_fields();
    if (is_large(job_.problem) && !loop_->stopped_by()) settings_.note("Setting up for the first iteration.");
    while (!loop_->stopped_by()) iterate();
    record_.stopped_by = loop_->stopped_by();
    if (!job_.problem.solver.verify) settings_.note("Measuring the best design.");
    conclude();
  }

  /// Measures the finished design in each of its solves, so that every figure has an estimate of its error.
  void conclude() {
    std::optional<Measurer> last;
    std::vector<CaseMeasurements> before;
    const auto visitor = [&](std::span<const double> numbers) -> CaseVisitor {
      settle(numbers);
      // Where the design will be verified, the first solve stores nothing.
      const bool stored = last || !job_.problem.solver.verify;
      if (last) before = last->cases();
      last.emplace(settled(), &folder_, hooks(), stored);
      return [&last](std::size_t index, const SolvedCase& solved) {
        last.value().measure(index, solved, last.value().request(index));
      };
    };
    Conclusion conclusion =
        loop_->conclude(visitor, [&] { return design_changes(before, last.value().cases()); });
    record_.start_objective = conclusion.start_objective;
    write_design(conclusion.values);
    Findings findings{
        std::move(conclusion.optimized), std::move(conclusion.verified), last.value().finish(), {}};
    std::vector<std::string> warnings = review_balances(job_.problem, findings.measurements);
    if (const std::optional<Verification>& verified = findings.verified) {
      require_converged(job_.problem, {verified->objective_error, "the design's objective"});
      findings.errors = verified->errors;
      if (verified->warning) warnings.insert(warnings.begin(), *verified->warning);
    }
    std::ranges::move(numbers_on_bounds(settled().problem), std::back_inserter(warnings));
    accept(std::move(findings), warnings);
  }

  const Job::Contents& job_;
  std::optional<Job::Contents> settled_;
  RunFolder folder_;
  const RunSettings& settings_;
  double begun_ = omp_get_wtime();  ///< Set back by the seconds of earlier sessions.
  double saving_seconds_ = 0;
  RunRecord record_;
  std::optional<Optimization> loop_;
  bool unsaved_ = false;  ///< Whether the loop differs from the folder's checkpoint.
};

/// Refuses a job that cannot fit, and says what one that can will need.
void admit(const Job::Contents& job, const RunSettings& settings) {
  const Budget budget = predict_budget(job);
  require_fit(job, budget);
  settings.note(fmt::format("Solver: {}, with {:.3g} unknowns at {}, in about {}.",
                            budget.fidelity.solver->name(), budget.unknowns,
                            describe(job.problem, budget.fidelity), format_bytes(budget.peak_bytes)));
}

}  // namespace

RunSummary run_job(const Job& given, const std::filesystem::path& folder, const RunSettings& settings) {
  const Job job = given.shared_by(*settings.team);
  admit(job.contents(), settings);
  return Session(job.contents(), RunFolder(folder, job.contents(), settings), settings).run(false);
}

RunSummary resume_run(const std::filesystem::path& path, const Registry& registry,
                      const RunSettings& settings) {
  RunFolder folder(path, settings);
  const Job job = Job::load(folder.job_file(), registry, &folder.solver()).shared_by(*settings.team);
  folder.review_inputs(job.contents(), settings);
  if (settings.iterations && !job.contents().optimizer) {
    throw InputError(
        fmt::format("--iterations needs a job with an optimizer, and {} has none.", job.contents().name));
  }
  if (const auto summary = settings.iterations ? std::nullopt : finished_summary(folder.read_result())) {
    settings.note(job.contents().optimizer ? "This run has finished. Extend it with --iterations N."
                                           : "This run has finished.");
    return *summary;
  }
  admit(job.contents(), settings);
  return Session(job.contents(), std::move(folder), settings).run(true);
}

void write_preview(const Job& job, const std::filesystem::path& folder, const RunSettings& settings) {
  Session(job.contents(), RunFolder(folder, job.contents(), settings), settings).preview();
}

}  // namespace colonnade

#include "job/sweep/sweep.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "colonnade/errors.hpp"
#include "job/budget.hpp"
#include "job/folder/additions.hpp"
#include "job/folder/ownership.hpp"
#include "job/sweep/admission.hpp"
#include "job/sweep/journal.hpp"
#include "job/sweep/remarks.hpp"
#include "job/sweep/solve_point.hpp"
#include "job/sweep/sweep_folder.hpp"
#include "job/sweep/sweep_table.hpp"
#include "job/sweep/workers.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

/// The table is rewritten and the journal flushed this often, unless that would take over this share of the
/// time.
constexpr double saving_seconds = 5, saving_share = 0.02;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

StartWatch watch_for(const SweepSettings& settings) {
  return StartWatch(settings.poll, [&](const std::string& text) {
    if (settings.on_message) settings.on_message(Severity::Note, text);
  });
}

/// One process's time with a sweep. The workers only solve and write the journal. All else is done on the
/// caller's thread.
class Sweeper {
 public:
  Sweeper(SweepFolder folder, SweepSubject stored, const Registry& registry, const SweepSettings& settings)
      : folder_(std::move(folder)),
        settings_(settings),
        points_(folder_.axes()),
        table_(points_, stored.job.problem().cases.size()),
        remarks_(points_),
        jobs_(std::move(stored), points_, registry, watch_for(settings)),
        journal_(folder_.journal_file(), [this](const PointOutcome& outcome) { recall(outcome); }) {}

  const PointJobs& jobs() const { return jobs_; }
  const SweepPoints& points() const { return points_; }

  SweepSummary run(const Admission& admission, std::vector<std::string> warnings) {
    warnings_ = std::move(warnings);
    warnings_.insert(warnings_.end(), folder_.warnings().begin(), folder_.warnings().end());
    for (const std::string& text : warnings_) say(Severity::Warning, text);
    for (const std::string& text : remarks_.all()) say(Severity::Warning, text);
    try {
      solve_the_rest(admission);
    } catch (const Interrupted&) {
      record_end("interrupted");
      throw;
    } catch (const std::exception&) {
      record_end("failed");
      throw;
    }
    if (failed_ > 0) {
      warnings_.push_back(fmt::format("{} of {} points failed. The column \"error\" of sweep.csv says why.",
                                      failed_, points_.size()));
      say(Severity::Warning, warnings_.back());
    }
    save("finished");
    return summary();
  }

 private:
  void say(Severity severity, const std::string& text) const {
    if (settings_.on_message) settings_.on_message(severity, text);
  }

  void recall(const PointOutcome& outcome) {
    if (outcome.point >= points_.size() || outcome.cases.size() != table_.cases() ||
        table_.has(outcome.point))
      return;
    table_.add(outcome);
    remarks_.add(outcome);
  }

  void solve_the_rest(const Admission& admission) {
    recalled_ = shown_ = table_.size();
    std::vector<std::size_t> rest;
    for (std::size_t point = 0; point < points_.size(); ++point) {
      if (!table_.has(point)) rest.push_back(point);
    }
    if (rest.empty()) return say(Severity::Note, "This sweep has finished.");
    const auto threads = static_cast<std::size_t>(settings_.side_by_side ? omp_get_max_threads() : 1);
    workers_ = std::min({threads, rest.size(), admission.most_at_once});
    if (recalled_ > 0) {
      say(Severity::Note, fmt::format("Resuming with {} of {} points done.", recalled_, points_.size()));
      save("running");
    } else {
      say(Severity::Note, fmt::format("Points to simulate: {}, {} at a time.", rest.size(), workers_));
    }
    run_side_by_side(
        rest.size(), workers_,
        [&](std::size_t i, const std::function<void()>& poll) { solve(rest[i], admission.all_fit, poll); },
        [this] { watch(); });
    if (failed_ == points_.size()) std::rethrow_exception(first_failure_);
  }

  /// On a worker's thread.
  void solve(std::size_t point, bool fits, const std::function<void()>& poll) {
    PointOutcome outcome{point, {}, {}, {}};
    std::exception_ptr failure;
    try {
      const Job job = jobs_.at(point, workers_, poll);
      if (!fits) require_fit(job.contents(), predict_budget(job.contents()));
      outcome = outcome_of(point, solve_point(job, poll));
    } catch (const Interrupted&) {
      throw;
    } catch (const std::exception& error) {
      outcome.error =
          dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "out of memory." : error.what();
      failure = std::current_exception();
    }
    // A failure is not kept, so that the next start tries that point again.
    const std::string line = failure ? "" : format_outcome(outcome);
    const std::lock_guard lock(mutex_);
    journal_.append(line);
    if (point == 0) first_failure_ = failure;
    arrived_.push_back(std::move(outcome));
  }

  /// Enters what the workers have found, and returns the warnings that are new.
  std::vector<std::string> collect() {
    std::vector<PointOutcome> outcomes;
    {
      const std::lock_guard lock(mutex_);
      outcomes.swap(arrived_);
    }
    std::vector<std::string> warnings;
    for (const PointOutcome& outcome : outcomes) {
      table_.add(outcome);
      if (outcome.error) ++failed_;
      for (std::string& text : remarks_.add(outcome)) warnings.push_back(std::move(text));
    }
    return warnings;
  }

  void watch() {
    for (const std::string& text : collect()) say(Severity::Warning, text);
    const std::size_t done = table_.size();
    if (std::exchange(shown_, done) != done) {
      const double now = seconds_since(start_);
      const double left =
          now * static_cast<double>(points_.size() - done) / static_cast<double>(done - recalled_);
      if (now >= next_save_) {
        save("running");
        next_save_ = now + std::max(saving_seconds, (seconds_since(start_) - now) / saving_share);
      }
      if (settings_.on_progress) settings_.on_progress({done, failed_, points_.size(), left});
    }
    if (settings_.poll) settings_.poll();
  }

  double seconds() const { return folder_.seconds() + seconds_since(start_); }

  void save(const char* status) {
    journal_.flush();
    folder_.write_table(table_.csv());
    SweepState state{status, table_.size() - failed_, failed_, seconds(), warnings_};
    for (std::string& text : remarks_.all()) state.warnings.push_back(std::move(text));
    folder_.write_state(state);
  }

  void record_end(const char* status) {
    try {
      collect();
      save(status);
    } catch (const std::exception&) {
      // The disk may be what has failed. The first error is the one to report.
    }
  }

  SweepSummary summary() const {
    SweepSummary summary{points_.size(), failed_, {}, {}, false, {}, seconds()};
    if (const auto peak = table_.highest("objective")) {
      summary.highest_objective = peak->value;
      summary.highest_at = points_.describe(peak->point);
      summary.is_coupler = jobs_.is_coupler();
      if (table_.cases() > 1) summary.highest_at += fmt::format(", in case {}", peak->which);
    }
    if (const auto worst = table_.highest("grid_error")) summary.grid_error = worst->value;
    return summary;
  }

  const SweepFolder folder_;
  const SweepSettings& settings_;
  const SweepPoints points_;
  SweepTable table_;
  Remarks remarks_;
  const PointJobs jobs_;
  const Journal journal_;
  std::size_t workers_ = 1;
  std::vector<std::string> warnings_;  ///< Of the sweep as a whole.
  std::size_t failed_ = 0, recalled_ = 0, shown_ = 0;
  Clock::time_point start_ = Clock::now();
  double next_save_ = saving_seconds;

  std::mutex mutex_;  ///< For the journal, and for what follows.
  std::vector<PointOutcome> arrived_;
  std::exception_ptr first_failure_;
};

/// A new sweep reads its job back from the folder as a resumed one does, so both solve the same points.
Sweeper sweeper_in(SweepFolder folder, const Registry& registry, const SweepSettings& settings) {
  SweepSubject stored = load_subject(folder.job_file(), registry);
  folder.require_unchanged(stored.job.contents());
  return {std::move(folder), std::move(stored), registry, settings};
}

}  // namespace

SweepSummary run_sweep(const SweepInput& input, std::vector<SweepAxis> axes, const fs::path& folder,
                       const Registry& registry, const SweepSettings& settings) {
  const SweepPoints points(std::move(axes));
  std::vector<fs::path> inputs;
  std::error_code ignored;
  if (!input.text && fs::is_directory(input.path, ignored)) {
    inputs.push_back(input.path / names::job);
    const Json marker = read_versioned(input.path / names::run_marker).value_or(Json::object());
    require_additions("the run in " + input.path.string(), additions_in(marker), settings.plugins);
  }
  SweepSubject subject =
      input.text ? parse_subject(*input.text, input.path, registry) : load_subject(input.path, registry);
  std::ranges::move(files_read(subject.job.contents()), std::back_inserter(inputs));
  merge_like_cases(subject, points.axes());
  std::vector<std::string> warnings = subject.warnings;
  const PointJobs jobs(std::move(subject), points, registry, watch_for(settings));
  warnings.insert(warnings.end(), jobs.warnings().begin(), jobs.warnings().end());
  const Admission admission = admit_sweep(jobs, points, settings.poll);
  SweepFolder made = SweepFolder::create(folder, jobs.unvaried().contents(), inputs, points, settings.plugins,
                                         settings.overwrite);
  return sweeper_in(std::move(made), registry, settings).run(admission, std::move(warnings));
}

SweepSummary resume_sweep(const fs::path& folder, const Registry& registry, const SweepSettings& settings) {
  Sweeper sweeper = sweeper_in(SweepFolder::open(folder, settings.plugins), registry, settings);
  return sweeper.run(admit_sweep(sweeper.jobs(), sweeper.points(), settings.poll), sweeper.jobs().warnings());
}

}  // namespace colonnade

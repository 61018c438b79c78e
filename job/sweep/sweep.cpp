#include "job/sweep/sweep.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <future>
#include <set>
#include <utility>

#include "colonnade/errors.hpp"
#include "design/design_space.hpp"
#include "job/budget.hpp"
#include "job/simulation.hpp"
#include "job/sweep/point_jobs.hpp"
#include "job/sweep/sweep_folder.hpp"
#include "job/sweep/sweep_table.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;
using Poll = std::function<void()>;

/// The table is rewritten and the journal flushed this often, unless that would take over this share of the
/// time.
constexpr double saving_seconds = 5, saving_share = 0.02;
/// Quicker than the eye, and rare enough to cost nothing.
constexpr std::chrono::milliseconds watch_interval{50};

StartProgress progress_for(const SweepSettings& settings) {
  return StartProgress(settings.poll, [&](const std::string& text) { settings.note(text); });
}

/// Simulates the job's start as a run would, writes nothing, and returns what its result.json would hold.
Json solve_point(const Job& job, const Poll& poll) {
  const Problem& problem = job.problem();
  const SolveHooks hooks{poll,
                         [&](Fidelity fidelity, bool gradient) { return fits(problem, fidelity, gradient); }};
  Simulation simulation =
      simulate(job.contents(), start_values(problem, StartProgress(poll)), nullptr, hooks);
  RunRecord record;
  record.tally.warnings = job.warnings();
  std::ranges::move(simulation.warnings, std::back_inserter(record.tally.warnings));
  record.findings = std::move(simulation.findings);
  return result_json(job.contents(), record);
}

/// Does tasks 0 to count - 1, in about that order, on `workers` threads that share out the caller's OpenMP
/// threads. A task gets its index, and a poll that throws Interrupted once the work is to stop. The caller's
/// thread stays free for signals and progress: it calls `watch` many times a second, and once at the end. The
/// first exception of either stops all tasks, and then passes through.
void run_side_by_side(std::size_t count, std::size_t workers,
                      const std::function<void(std::size_t, const Poll&)>& task,
                      const std::function<void()>& watch) {
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> stopped = false;
  std::exception_ptr failure;
  const auto stop = [&] {
    if (!stopped.exchange(true)) failure = std::current_exception();
  };
  const Poll poll = [&] {
    if (stopped) throw Interrupted("Stopped.");
  };
  const auto work = [&](int threads) {
    omp_set_num_threads(threads);
    try {
      for (std::size_t index = next++; index < count && !stopped; index = next++) task(index, poll);
    } catch (...) {
      stop();
    }
  };

  std::vector<std::future<void>> running;
  try {
    const auto threads = static_cast<std::size_t>(omp_get_max_threads());
    running.reserve(workers);
    for (std::size_t i = 0; i < workers; ++i) {
      const auto share = static_cast<int>(std::max<std::size_t>((threads + i) / workers, 1));
      running.push_back(std::async(std::launch::async, work, share));
    }
    for (const std::future<void>& worker : running) {
      while (worker.wait_for(watch_interval) != std::future_status::ready) watch();
    }
    watch();
  } catch (...) {
    stop();
  }
  for (const std::future<void>& worker : running) worker.wait();
  if (failure) std::rethrow_exception(failure);
}

/// The warnings and errors of the points. Texts that differ only in their numbers are told once.
class Remarks {
 public:
  explicit Remarks(const SweepPoints& points) : points_(points) {}

  /// Returns a message for each remark of a new kind.
  std::vector<std::string> add(const PointOutcome& outcome) {
    constexpr std::size_t most_kinds = 20;  // More would only hide each other.
    std::vector<std::string> texts = outcome.warnings, fresh;
    if (outcome.error) texts.push_back("Failed: " + *outcome.error);
    std::set<std::string> seen;
    for (const std::string& text : texts) {
      std::string key = text;
      std::erase_if(key, [](char letter) { return std::strchr("0123456789.+-e", letter) != nullptr; });
      if (!seen.insert(key).second || (kinds_.size() >= most_kinds && !kinds_.contains(key))) continue;
      Kind& kind = kinds_[key];
      if (++kind.count == 1 || outcome.point < kind.point) kind = {text, outcome.point, kind.count};
      if (kind.count == 1) fresh.push_back(message(kind));
    }
    return fresh;
  }

  /// A message for each kind, with its first point and the number of others.
  std::vector<std::string> all() const {
    std::vector<std::string> messages;
    for (const auto& entry : kinds_) messages.push_back(message(entry.second));
    return messages;
  }

 private:
  struct Kind {
    std::string text;
    std::size_t point = 0, count = 0;
  };

  std::string message(const Kind& kind) const {
    const std::string others =
        kind.count == 1 ? "" : fmt::format(", and likewise at {} more of the points", kind.count - 1);
    return fmt::format("At {}{}: {}", points_.describe(kind.point), others, kind.text);
  }

  const SweepPoints& points_;
  std::map<std::string, Kind> kinds_;
};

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
        jobs_(std::move(stored), points_, registry, progress_for(settings)),
        journal_(folder_.journal_file(), [this](const PointOutcome& outcome) { recall(outcome); }) {}

  const PointJobs& jobs() const { return jobs_; }

  SweepSummary run(const Admission& admission, std::vector<std::string> warnings) {
    warnings_ = std::move(warnings);
    std::ranges::copy(folder_.warnings(), std::back_inserter(warnings_));
    for (const std::string& text : warnings_) settings_.warn(text);
    for (const std::string& text : remarks_.all()) settings_.warn(text);
    const auto record_end = [this](const char* status, const std::optional<std::string>& /*error*/) {
      collect();
      save(status);
    };
    recording_failure([&] { solve_the_rest(admission); }, record_end);
    if (failed_ > 0) {
      warnings_.push_back(fmt::format("{} of {} points failed. The column \"error\" of sweep.csv says why.",
                                      failed_, points_.size()));
      settings_.warn(warnings_.back());
    }
    save("finished");
    return {failed_, summary()};
  }

 private:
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
    if (rest.empty()) return settings_.note("This sweep has finished.");
    const auto threads = static_cast<std::size_t>(settings_.side_by_side ? omp_get_max_threads() : 1);
    workers_ = std::min({threads, rest.size(), admission.most_at_once});
    if (recalled_ > 0) {
      settings_.note(fmt::format("Resuming with {} of {} points done.", recalled_, points_.size()));
      save("running");
    } else {
      settings_.note(fmt::format("Points to simulate: {}, {} at a time.", rest.size(), workers_));
    }
    run_side_by_side(
        rest.size(), workers_,
        [&](std::size_t i, const Poll& poll) { solve(rest[i], admission.all_fit, poll); },
        [this] { watch(); });
    if (failed_ == points_.size()) std::rethrow_exception(first_failure_);
  }

  /// On a worker's thread.
  void solve(std::size_t point, bool fits, const Poll& poll) {
    PointOutcome outcome{point};
    std::exception_ptr failure;
    try {
      const Job job = jobs_.at(point, workers_, poll);
      if (!fits) require_fit(job.contents(), predict_budget(job.contents()));
      outcome = outcome_of(point, solve_point(job, poll));
    } catch (const Interrupted&) {
      throw;
    } catch (const std::bad_alloc&) {
      outcome.error = "out of memory.";
      failure = std::current_exception();
    } catch (const std::exception& error) {
      outcome.error = error.what();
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
    for (const std::string& text : collect()) settings_.warn(text);
    const std::size_t done = table_.size();
    if (std::exchange(shown_, done) != done) {
      const double now = omp_get_wtime() - begun_;
      const double left =
          now * static_cast<double>(points_.size() - done) / static_cast<double>(done - recalled_);
      if (now >= next_save_) {
        save("running");
        next_save_ = now + std::max(saving_seconds, (omp_get_wtime() - begun_ - now) / saving_share);
      }
      if (settings_.on_progress) settings_.on_progress({done, failed_, points_.size(), left});
    }
    if (settings_.poll) settings_.poll();
  }

  double seconds() const { return folder_.seconds() + omp_get_wtime() - begun_; }

  void save(const char* status) {
    journal_.flush();
    std::vector<std::string> warnings = warnings_;
    std::ranges::move(remarks_.all(), std::back_inserter(warnings));
    folder_.save(table_.csv(), {{"status", status},
                                {"solved", table_.size() - failed_},
                                {"failed", failed_},
                                {"seconds", seconds()},
                                {"warnings", warnings}});
  }

  std::string summary() const {
    std::string text;
    if (const auto peak = table_.highest("objective")) {
      text = fmt::format("Highest objective: {:.5g}", peak->value);
      const auto coupling = table_.highest("objective_db");
      if (coupling && coupling->point == peak->point && coupling->which == peak->which)
        text += fmt::format(" ({:.2f} dB)", coupling->value);
      text += fmt::format(" at {}{}\n", points_.describe(peak->point),
                          table_.cases() > 1 ? fmt::format(", in case {}", peak->which) : "");
    }
    if (const auto worst = table_.highest("grid_error"))
      text += fmt::format("Largest estimated error: {:.2g}%\n", 100 * worst->value);
    return text + fmt::format("Solved {} of {} points in {}.", points_.size() - failed_, points_.size(),
                              format_seconds(seconds()));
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
  double begun_ = omp_get_wtime();
  double next_save_ = saving_seconds;

  std::mutex mutex_;  ///< For the journal, and for what follows.
  std::vector<PointOutcome> arrived_;
  std::exception_ptr first_failure_;
};

/// A new sweep reads its job back from the folder as a resumed one does, so both solve the same points.
Sweeper sweeper_in(SweepFolder folder, const Registry& registry, const SweepSettings& settings) {
  SweepSubject stored = read_subject({folder.job_file(), {}}, registry, settings.plugins);
  folder.require_unchanged(stored.job.contents());
  return {std::move(folder), std::move(stored), registry, settings};
}

}  // namespace

SweepSummary run_sweep(const SweepInput& input, std::vector<SweepAxis> axes, const fs::path& folder,
                       const Registry& registry, const SweepSettings& settings) {
  const SweepPoints points(std::move(axes));
  SweepSubject subject = read_subject(input, registry, settings.plugins);
  std::vector<fs::path> inputs = files_read(subject.job.contents());
  if (subject.from_run) inputs.push_back(input.path / names::job);
  merge_like_cases(subject, points.axes());
  const PointJobs jobs(std::move(subject), points, registry, progress_for(settings));
  const Admission admission = jobs.admit(settings.poll);
  SweepFolder made(folder, jobs.unvaried().contents(), inputs, points.axes(), settings);
  return sweeper_in(std::move(made), registry, settings).run(admission, jobs.warnings());
}

SweepSummary resume_sweep(const fs::path& folder, const Registry& registry, const SweepSettings& settings) {
  Sweeper sweeper = sweeper_in({folder, settings}, registry, settings);
  return sweeper.run(sweeper.jobs().admit(settings.poll), sweeper.jobs().warnings());
}

}  // namespace colonnade

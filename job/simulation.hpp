// Solves and measures a job, and finds out how far the result can be trusted.
#pragma once

#include "design/verification.hpp"
#include "job/folder/result_file.hpp"
#include "job/folder/run_folder.hpp"

namespace colonnade {

/// Whether the device is so wide that each stage of its solution is a pause worth a word.
bool is_large(const Problem& problem);

/// Gives each case in three dimensions its `samplings`, from which the solver foresees their cost.
void note_samplings(Job::Contents& job);

/// Measures each solved case for the job's monitors and its objective's views.
class Measurer {
 public:
  /// Only a solve that is `stored` writes its arrays and views to the folder, if there is one, and tells of
  /// its stages, if the job is large.
  Measurer(const Job::Contents& job, const RunFolder* folder, const SolveHooks& hooks, bool stored)
      : job_(job),
        poll_(hooks.poll),
        note_(stored && hooks.note && is_large(job.problem) ? hooks.note : nullptr),
        file_(stored && folder != nullptr ? folder->start_fields(job.unit.name) : nullptr),
        cases_(job.problem.cases.size()) {}

  /// What is to be measured of a case. It must not outlive this.
  MonitorRequest request(std::size_t index) const;
  void measure(std::size_t index, const SolvedCase& solved, const MonitorRequest& asked) {
    cases_[index] = measure_case(solved, asked, file_.get(), static_cast<int>(index));
  }
  /// Completes the fields file, and returns an entry for each case.
  std::vector<CaseMeasurements> finish() {
    if (file_) file_->commit();
    return std::move(cases_);
  }
  const std::vector<CaseMeasurements>& cases() const { return cases_; }

 private:
  const Job::Contents& job_;
  std::function<void()> poll_;
  std::function<void(const std::string&)> note_;
  std::unique_ptr<FieldsFile> file_;
  std::vector<CaseMeasurements> cases_;
};

struct Simulation {
  Findings findings;
  double setup_seconds = 0;
  std::vector<std::string> warnings;  ///< The monitors' too.
};

/// Unless the job says `"verify": false`, a second fidelity gives an estimate of the error. Where that is too
/// large and the job names no resolution, higher ones follow. Where the job left the choice of solver open
/// and one fails, a stronger one follows. The most accurate solve is kept, as far as error_estimate.hpp
/// allows. `folder` may be null.
Simulation simulate(const Job::Contents& job, const DesignValues& values, const RunFolder* folder,
                    const SolveHooks& hooks);

}  // namespace colonnade

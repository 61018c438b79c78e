// Measures each solved case for the job's monitors and its objective's views.
#pragma once

#include "design/verification.hpp"
#include "job/contents.hpp"
#include "job/folder/run_folder.hpp"

namespace colonnade {

/// Whether the device is so wide that each stage of its solution is a pause worth a word.
bool is_large(const Problem& problem);

class Measurer {
 public:
  /// Without a folder, no arrays are stored and no views are made. `note` hears of the stages of a large
  /// job, and nothing of a small one.
  Measurer(const Job::Contents& job, const RunFolder* folder, std::function<void()> poll,
           std::function<void(const std::string&)> note = {});

  void measure(std::size_t index, const SolvedCase& solved);
  /// Completes the fields file, and returns an entry for each case.
  std::vector<CaseMeasurements> finish();
  const std::vector<CaseMeasurements>& cases() const { return cases_; }

 private:
  const Job::Contents& job_;
  std::function<void()> poll_;
  std::function<void(const std::string&)> note_;
  std::unique_ptr<FieldsFile> file_;
  std::vector<CaseMeasurements> cases_;
};

/// Measures a finished design in each of its solves, so that every figure has an estimate of its error.
class DesignMeasurer {
 public:
  DesignMeasurer(const RunFolder& folder, SolveHooks hooks) : folder_(folder), hooks_(std::move(hooks)) {}

  /// For the next solve. Where the design will be verified, the first stores nothing.
  CaseVisitor visitor(const Job::Contents& job);
  /// For each case, the largest between the last two solves.
  std::vector<Change> changes() const;
  /// Those of the last solve.
  std::vector<CaseMeasurements> finish() { return last_.value().finish(); }

 private:
  const RunFolder& folder_;
  SolveHooks hooks_;
  std::vector<CaseMeasurements> before_;
  std::optional<Measurer> last_;
};

}  // namespace colonnade

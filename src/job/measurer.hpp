// Measures each solved case for the job's monitors and its objective's views.
#pragma once

#include "job/contents.hpp"
#include "job/folder/run_folder.hpp"

namespace colonnade {

/// The engine's solution as the monitors take it.
SolvedCase solved_case(const Problem& problem, const CaseSolution& solved);

class Measurer {
 public:
  Measurer(const Job::Contents& job, const RunFolder& folder, std::function<void()> poll);

  void measure(const CaseSolution& solved);
  /// Completes the fields file, and returns an entry for each case.
  std::vector<CaseMeasurements> finish();

 private:
  const Job::Contents& job_;
  std::function<void()> poll_;
  std::vector<std::vector<Measurement>> objective_measurements_;
  std::unique_ptr<FieldsFile> file_;
  std::vector<CaseMeasurements> cases_;
};

}  // namespace colonnade

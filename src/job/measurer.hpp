// Measures each solved case for the job's monitors and its objective's views.
#pragma once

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

 private:
  const Job::Contents& job_;
  std::function<void()> poll_;
  std::function<void(const std::string&)> note_;
  std::unique_ptr<FieldsFile> file_;
  std::vector<CaseMeasurements> cases_;
};

}  // namespace colonnade

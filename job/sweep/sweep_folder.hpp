// A sweep's folder. docs/sweeps.md describes its files.
#pragma once

#include <nlohmann/json.hpp>

#include "job/folder/ownership.hpp"
#include "job/run.hpp"
#include "job/sweep/axes.hpp"

namespace colonnade {

class SweepFolder : public WorkFolder {
 public:
  /// Locks the folder, and puts the sweep in it unless it holds this very sweep. Throws InputError if it
  /// holds anything else that would be lost, such as one of the `inputs`.
  SweepFolder(const std::filesystem::path& path, const Job::Contents& job,
              const std::vector<std::filesystem::path>& inputs, const std::vector<SweepAxis>& axes,
              const WorkSettings& settings);
  /// Locks a folder that holds a sweep of a format that we know. Throws InputError if it used more plugins.
  SweepFolder(const std::filesystem::path& path, const WorkSettings& settings);

  const std::vector<SweepAxis>& axes() const { return axes_; }
  /// Those that earlier sessions have spent on the sweep.
  double seconds() const { return seconds_; }
  std::filesystem::path journal_file() const { return path_ / names::journal; }

  /// Throws InputError unless the job, read from job_file(), is the one that the sweep began with, and
  /// so are its plugins.
  void require_unchanged(const Job::Contents& job) const;
  /// Writes the table, and then sweep.json with the keys of `state` in place of its own.
  void save(std::string_view table, const Json& state) const;

 private:
  void read_state();

  Json marker_;  ///< As this session found it, or began it.
  std::vector<SweepAxis> axes_;
  double seconds_ = 0;
};

}  // namespace colonnade

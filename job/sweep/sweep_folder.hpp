// A sweep's folder. docs/sweeps.md describes its files.
#pragma once

#include <nlohmann/json.hpp>

#include "job/contents.hpp"
#include "job/folder/durable.hpp"
#include "job/reading/json_text.hpp"
#include "job/sweep/axes.hpp"

namespace colonnade {

/// What sweep.json says of the work so far.
struct SweepState {
  std::string status = "running";
  std::size_t solved = 0, failed = 0;
  double seconds = 0;
  std::vector<std::string> warnings;
};

class SweepFolder {
 public:
  /// Locks the folder, and puts the sweep in it unless it holds this very sweep. Throws InputError if it
  /// holds anything else that would be lost, such as one of the `inputs`.
  static SweepFolder create(const std::filesystem::path& path, const Job::Contents& job,
                            const std::vector<std::filesystem::path>& inputs, const SweepPoints& points,
                            const std::vector<std::string>& plugins, bool overwrite);
  /// Locks a folder that holds a sweep of a format that we know. Throws InputError if it used more plugins.
  static SweepFolder open(const std::filesystem::path& path, const std::vector<std::string>& plugins);

  const std::vector<SweepAxis>& axes() const { return axes_; }
  const std::vector<std::string>& warnings() const { return lock_.warnings(); }
  /// Of earlier starts.
  double seconds() const { return seconds_; }
  std::filesystem::path job_file() const;
  std::filesystem::path journal_file() const;

  /// Throws InputError unless the job, read from job_file(), is the one that the sweep began with, and
  /// so are its plugins.
  void require_unchanged(const Job::Contents& job) const;
  void write_state(const SweepState& state) const;
  void write_table(std::string_view csv) const;

 private:
  explicit SweepFolder(std::filesystem::path path);

  void read_state();

  std::filesystem::path path_;
  FolderLock lock_;
  std::vector<SweepAxis> axes_;
  std::vector<std::string> plugins_;
  Json fingerprint_;
  std::uint32_t job_checksum_ = 0;
  double seconds_ = 0;
};

}  // namespace colonnade

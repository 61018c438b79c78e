// The one rule for the folder of a run or a sweep: Colonnade replaces or deletes only what it can show that
// it wrote, and never an input. The proof is the folder's marker, and the job that says which files go with
// it. Work begins only where none of those names is taken, so a file under one of them is the work's own.
#pragma once

#include "colonnade/errors.hpp"
#include "job/contents.hpp"
#include "job/folder/durable.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {

namespace names {
inline constexpr const char* job = "job.json";
/// The job that the results belong to.
inline constexpr const char* used_job = "job.used.json";
inline constexpr const char* run_marker = "run.json";
inline constexpr const char* result = "result.json";
inline constexpr const char* design = "design.json";
inline constexpr const char* fields = "fields.h5";
inline constexpr const char* checkpoint = "checkpoint.bin";
inline constexpr const char* previous_checkpoint = "checkpoint.previous.bin";
inline constexpr const char* sweep_marker = "sweep.json";
inline constexpr const char* table = "sweep.csv";
inline constexpr const char* journal = "points.jsonl";
}  // namespace names

enum class Work { Run, Sweep };

bool is_there(const std::filesystem::path& file);

/// Whether the folder has the marker of such work. A user's file of the same name is none.
bool has_marker(const std::filesystem::path& folder, Work work);

/// The files that the job was read from.
std::vector<std::filesystem::path> files_read(const Job::Contents& job);

/// What the folders of runs and of sweeps have in common.
class WorkFolder {
 public:
  std::filesystem::path job_file() const { return path_ / names::job; }
  /// There is one where the file system has no locks.
  const std::vector<std::string>& warnings() const { return warnings_; }

 protected:
  WorkFolder(std::filesystem::path path, Work work);

  /// Throws InputError if the lock is taken. The system lifts it when the process ends, however it ends.
  void lock();
  /// Makes the folder and locks it. Throws InputError if this job would write over a file of the user's, or,
  /// without `overwrite`, over the other kind of work.
  void claim(const Job::Contents& job, bool overwrite);
  /// Removes the work that a claimed folder holds, and puts in the job, copies of its files and the marker.
  /// Throws InputError first, if one of `inputs` would be lost.
  void begin(const Job::Contents& job, const std::vector<std::filesystem::path>& inputs,
             const Json& marker) const;

  /// Throws InputError for a newer format.
  Json read_marker() const;
  void write_marker(Json marker) const;
  /// Such as "the run in runs/lens".
  std::string title() const;

  std::filesystem::path path_;

 private:
  void require_free_names(const Job::Contents& job) const;

  Work work_;
  Descriptor lock_;
  std::vector<std::string> warnings_;
};

/// Does the work, and returns what it returns. If it throws, `record` gets the status that the folder is to
/// show and any error's message, and the exception then passes on.
template <class Task, class Record>
auto recording_failure(const Task& work, const Record& record) {
  const auto end = [&](const char* status, const std::optional<std::string>& error) {
    try {
      record(status, error);
    } catch (const std::exception&) {
      // The disk may be what has failed. The first error is the one to report.
    }
  };
  try {
    return work();
  } catch (const Interrupted&) {
    end("interrupted", {});
    throw;
  } catch (const std::exception& error) {
    end("failed", error.what());
    throw;
  }
}

}  // namespace colonnade

// A run's folder. All writing goes through here, and only the first process of a team writes.
#pragma once

#include <functional>

#include "job/folder/checkpoint.hpp"
#include "job/folder/ownership.hpp"
#include "job/run.hpp"

namespace colonnade {

class RunFolder : public WorkFolder {
 public:
  /// Locks the folder and puts a copy of the job in it. Throws InputError if it holds a run to keep.
  RunFolder(const std::filesystem::path& path, const Job::Contents& job, const RunSettings& settings);
  /// Locks a folder that holds a run of a format that we know, with the plugins that `settings` has.
  /// Throws InputError if an edit of its job contradicts the work that it holds.
  RunFolder(const std::filesystem::path& path, const RunSettings& settings);

  /// Of a folder that was opened, once its job has been read. Throws InputError if an input or a plugin is
  /// not what the work in it was done with.
  void review_inputs(const Job::Contents& job, const RunSettings& settings);

  /// Of a folder that was opened: the solver that its run began on.
  const Solver& solver() const { return *solver_; }
  /// Empty where there is none, or where the job now asks for other measurements than it holds.
  std::string read_result() const;

  /// The design that the folder holds, unless there is none or its job has been edited since.
  std::optional<DesignValues> read_design(const Job::Contents& job) const;

  void write_result(const std::string& text) const;
  void write_design(const Job::Contents& job, const DesignValues& values) const;
  /// Removes the old one. Empty where this process does not write.
  std::unique_ptr<FieldsFile> start_fields(const std::string& unit) const;
  void remove_fields() const {
    if (writes_) remove_file(path_ / names::fields);
  }

  /// Ties the checkpoints to the job that the folder holds. Call it before those below.
  void bind(const Job::Contents& job);
  void write_checkpoint(const Tally& tally, std::string loop) const;
  /// The newest that is whole. Nothing where the run has not written one yet.
  std::optional<Checkpoint> read_checkpoint(const std::function<void(const std::string&)>& warn) const;

 private:
  void review_edits();
  [[noreturn]] void refuse_edits(const std::string& edits) const;

  bool writes_;
  const Solver* solver_ = nullptr;
  std::uint32_t job_checksum_ = 0;
  std::uint32_t released_checksum_ = 0;  ///< As version 0.2 summed the job, with any empty `solver`.
  bool has_work_ = false;  ///< A finished result or a checkpoint, which an edit would contradict.
  bool design_is_stale_ = false;
  bool result_is_stale_ = false;
  /// The next job.used.json, which must not reach the disk before a stale result has been replaced.
  mutable std::string unsaved_job_;
};

}  // namespace colonnade

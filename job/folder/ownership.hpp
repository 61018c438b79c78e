// The one rule for the folder of a run or a sweep: Colonnade replaces or deletes only what it can show that
// it wrote, and never an input. The proof is the folder's marker, and the job that says which files go with
// it. Work begins only where none of those names is taken, so a file under one of them is the work's own.
#pragma once

#include "job/contents.hpp"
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

/// Throws InputError if this work would write over a file of the user's. It changes nothing.
void require_free_names(const std::filesystem::path& folder, Work work, const Job::Contents& job);

/// Removes the work that the folder holds, and puts in the job with copies of its files. The caller has the
/// lock, and writes the marker next. Throws InputError first, if one of `inputs` would be lost.
void replace_work(const std::filesystem::path& folder, const Job::Contents& job,
                  const std::vector<std::filesystem::path>& inputs);

}  // namespace colonnade

#include "job/sweep/sweep_folder.hpp"

#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "job/folder/additions.hpp"
#include "job/folder/checkpoint.hpp"
#include "job/folder/edits.hpp"
#include "job/reading/text.hpp"
#include "job/sweep/subject.hpp"
#include "job/sweep/sweep.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;

constexpr int sweep_format_version = 1;
constexpr const char* state_name = "sweep.json";
constexpr const char* table_name = "sweep.csv";
constexpr const char* journal_name = "points.jsonl";
constexpr const char* job_name = "job.json";
constexpr const char* run_name = "run.json";

bool is_there(const fs::path& file) {
  std::error_code ignored;
  return fs::exists(file, ignored);
}

std::uint32_t checksum_of(std::string_view job, const std::vector<InputFile>& inputs) {
  std::uint32_t sum = checksum(job);
  for (const InputFile& input : inputs) sum = checksum(input.bytes, sum);
  return sum;
}

}  // namespace

bool holds_sweep(const fs::path& folder) {
  // A run that has replaced a sweep may have left its files.
  return is_there(folder / state_name) && !is_there(folder / run_name);
}

SweepFolder::SweepFolder(fs::path path) : path_(std::move(path)) {
  if (path_.empty()) throw InputError("the name of the sweep's folder is empty.");
}

SweepFolder SweepFolder::create(const fs::path& path, const Job::Contents& job, const SweepPoints& points,
                                const std::vector<std::string>& plugins, bool overwrite) {
  SweepFolder folder(path);
  make_folder(path);
  folder.lock_ = FolderLock(path);
  const std::uint32_t job_checksum = checksum_of(job.resolved, job.inputs);
  if (!overwrite && holds_sweep(path)) {
    folder.read_state();
    if (folder.axes_ == points.axes() && folder.job_checksum_ == job_checksum) return folder;
    throw InputError(fmt::format(
        "{0} already holds another sweep, {1}. Go on with that one by `colonnade resume {0}`, replace it "
        "with "
        "--overwrite, or choose another folder.",
        path.string(), folder.axes_ == points.axes() ? "of a different job" : "over different values"));
  }
  if (!overwrite) folder.refuse_occupied(job);
  folder.clear();
  if (!job.inputs.empty()) make_folder(path / "inputs");
  for (const InputFile& input : job.inputs) write_atomically(path / input.copy, input.bytes);
  write_atomically(folder.job_file(), job.resolved);
  write_atomically(path / used_job_name, job.resolved);
  folder.axes_ = points.axes();
  folder.plugins_ = plugins;
  folder.job_checksum_ = job_checksum;
  // The state comes last: a folder that has one can be resumed.
  folder.write_state({});
  return folder;
}

void SweepFolder::refuse_occupied(const Job::Contents& job) const {
  for (const char* name : {run_name, job_name, table_name, journal_name}) {
    if (!is_there(path_ / name)) continue;
    // A start that was killed before its state leaves the very file that we are about to write.
    if (name == job_name && read_bytes(job_file(), limits::file_bytes) == job.resolved) continue;
    throw InputError(
        fmt::format("{} already holds a {}. Replace it with --overwrite, or choose another folder.",
                    path_.string(), name == run_name ? "run" : name));
  }
}

void SweepFolder::clear() const {
  const fs::path inputs = path_ / "inputs";
  std::error_code error;
  if (fs::is_symlink(inputs, error)) {
    throw InputError(fmt::format("{} is a link, and a sweep writes only inside its own folder. Remove it.",
                                 inputs.string()));
  }
  const bool held_run = is_there(path_ / run_name), held_sweep = is_there(path_ / state_name);
  for (const char* name : {state_name, used_job_name, journal_name, table_name}) remove_file(path_ / name);
  if (held_run) {
    for (const char* name :
         {run_name, "checkpoint.bin", "checkpoint.previous.bin", "result.json", "design.json", "fields.h5"})
      remove_file(path_ / name);
  }
  if (!held_run && !held_sweep) return;
  remove_file(path_ / "report.html");
  for (const fs::directory_entry& entry : fs::directory_iterator(inputs, error)) {
    if (is_input_copy(entry.path())) remove_file(entry.path());
  }
}

SweepFolder SweepFolder::open(const fs::path& path, const std::vector<std::string>& plugins) {
  SweepFolder folder(path);
  if (!holds_sweep(path)) throw InputError(fmt::format("{} holds no sweep.", path.string()));
  folder.lock_ = FolderLock(path);
  folder.read_state();
  require_additions("the sweep in " + path.string(), folder.plugins_, plugins);
  return folder;
}

void SweepFolder::read_state() {
  const fs::path file = path_ / state_name;
  const Json state = read_json_file(file);
  require_version(state, sweep_format_version, file.string());
  try {
    for (const Json& axis : state.at("vary"))
      axes_.push_back({axis.at("path").get<std::string>(), axis.at("values").get<std::vector<double>>()});
    state.at("plugins").get_to(plugins_);
    state.at("job_checksum").get_to(job_checksum_);
    state.at("seconds").get_to(seconds_);
  } catch (const Json::exception&) {
    throw InputError(fmt::format("{} is not as Colonnade wrote it. Start the sweep anew with --overwrite.",
                                 file.string()));
  }
}

fs::path SweepFolder::job_file() const {
  return path_ / job_name;
}

fs::path SweepFolder::journal_file() const {
  return path_ / journal_name;
}

void SweepFolder::require_unchanged(const Job::Contents& job) const {
  if (checksum_of(read_bytes(job_file(), limits::file_bytes), job.inputs) == job_checksum_) return;
  const fs::path used = path_ / used_job_name;
  const std::string edits =
      is_there(used) ? describe_edits(read_json_file(used), read_json_file(job_file())) : "";
  throw InputError(fmt::format(
      "{} or one of its inputs has changed since the sweep began{}, so its points would not belong together. "
      "Sweep the changed job in another folder.",
      job_file().string(), edits.empty() ? "" : " (" + edits + ")"));
}

void SweepFolder::write_state(const SweepState& state) const {
  Json document{{"version", sweep_format_version}, {"status", state.status},   {"solved", state.solved},
                {"failed", state.failed},          {"seconds", state.seconds}, {"warnings", state.warnings},
                {"job_checksum", job_checksum_},   {"plugins", plugins_}};
  for (const SweepAxis& axis : axes_)
    document["vary"].push_back({{"path", axis.path}, {"values", axis.values}});
  write_atomically(path_ / state_name, format_json(document));
}

void SweepFolder::write_table(std::string_view csv) const {
  write_atomically(path_ / table_name, csv);
}

}  // namespace colonnade

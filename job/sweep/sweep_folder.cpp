#include "job/sweep/sweep_folder.hpp"

#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "job/folder/additions.hpp"
#include "job/folder/edits.hpp"
#include "job/folder/fingerprint.hpp"
#include "job/folder/ownership.hpp"
#include "job/reading/text.hpp"
#include "job/sweep/sweep.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;

constexpr int sweep_format_version = 1;

}  // namespace

bool holds_sweep(const fs::path& folder) {
  // A run that has replaced a sweep may have left its files.
  return is_there(folder / names::sweep_marker) && !has_marker(folder, Work::Run);
}

SweepFolder::SweepFolder(fs::path path) : path_(std::move(path)) {
  if (path_.empty()) throw InputError("the name of the sweep's folder is empty.");
}

SweepFolder SweepFolder::create(const fs::path& path, const Job::Contents& job,
                                const std::vector<fs::path>& inputs, const SweepPoints& points,
                                const std::vector<std::string>& plugins, bool overwrite) {
  SweepFolder folder(path);
  require_free_names(path, Work::Sweep, job);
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
  if (!overwrite && has_marker(path, Work::Run))
    throw InputError(fmt::format(
        "{} already holds a run. Replace it with --overwrite, or choose another folder.", path.string()));
  folder.fingerprint_ = fingerprint_of(job, plugins);
  replace_work(path, job, inputs);
  folder.axes_ = points.axes();
  folder.plugins_ = plugins;
  folder.job_checksum_ = job_checksum;
  // The state comes last: a folder that has one can be resumed.
  folder.write_state({});
  return folder;
}

SweepFolder SweepFolder::open(const fs::path& path, const std::vector<std::string>& plugins) {
  SweepFolder folder(path);
  if (!holds_sweep(path)) throw InputError(fmt::format("{} holds no sweep.", path.string()));
  if (has_marker(path, Work::Sweep)) folder.lock_ = FolderLock(path);
  folder.read_state();
  require_additions("the sweep in " + path.string(), folder.plugins_, plugins);
  return folder;
}

void SweepFolder::read_state() {
  const fs::path file = path_ / names::sweep_marker;
  const Json state = read_json_file(file);
  require_version(state, sweep_format_version, file.string());
  try {
    for (const Json& axis : state.at("vary"))
      axes_.push_back({axis.at("path").get<std::string>(), axis.at("values").get<std::vector<double>>()});
    state.at("plugins").get_to(plugins_);
    state.at("job_checksum").get_to(job_checksum_);
    state.at("seconds").get_to(seconds_);
    fingerprint_ = state.value("fingerprint", Json());
  } catch (const Json::exception&) {
    throw InputError(fmt::format("{} is not as Colonnade wrote it. Start the sweep anew in another folder.",
                                 file.string()));
  }
}

fs::path SweepFolder::job_file() const {
  return path_ / names::job;
}

fs::path SweepFolder::journal_file() const {
  return path_ / names::journal;
}

void SweepFolder::require_unchanged(const Job::Contents& job) const {
  if (checksum_of(read_bytes(job_file(), limits::file_bytes), job.inputs) == job_checksum_)
    return require_fingerprint("the sweep in " + path_.string(), fingerprint_, job);
  const fs::path used = path_ / names::used_job;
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
  if (!fingerprint_.is_null()) document["fingerprint"] = fingerprint_;
  for (const SweepAxis& axis : axes_)
    document["vary"].push_back({{"path", axis.path}, {"values", axis.values}});
  write_atomically(path_ / names::sweep_marker, format_json(document));
}

void SweepFolder::write_table(std::string_view csv) const {
  write_atomically(path_ / names::table, csv);
}

}  // namespace colonnade

#include "job/sweep/sweep_folder.hpp"

#include <fmt/format.h>

#include "job/folder/changes.hpp"
#include "job/reading/text.hpp"
#include "job/sweep/sweep.hpp"

namespace colonnade {

namespace fs = std::filesystem;

bool holds_sweep(const fs::path& folder) {
  // A run that has replaced a sweep may have left its files.
  return is_there(folder / names::sweep_marker) && !has_marker(folder, Work::Run);
}

SweepFolder::SweepFolder(const fs::path& path, const Job::Contents& job, const std::vector<fs::path>& inputs,
                         const std::vector<SweepAxis>& axes, const WorkSettings& settings)
    : WorkFolder(path, Work::Sweep) {
  claim(job, settings.overwrite);
  const std::uint32_t job_checksum = checksum_of(job.resolved, job.inputs);
  if (!settings.overwrite && holds_sweep(path)) {
    read_state();
    if (axes_ == axes && marker_["job_checksum"] == job_checksum) return;
    throw InputError(fmt::format(
        "{0} already holds another sweep, {1}. Go on with that one by `colonnade resume {0}`, replace it "
        "with --overwrite, or choose another folder.",
        path.string(), axes_ == axes ? "of a different job" : "over different values"));
  }
  axes_ = axes;
  marker_ = {{"status", "running"},
             {"solved", 0},
             {"failed", 0},
             {"seconds", 0.0},
             {"warnings", Json::array()},
             {"job_checksum", job_checksum}};
  for (const SweepAxis& axis : axes)
    marker_["vary"].push_back({{"path", axis.path}, {"values", axis.values}});
  record_additions(job, settings.plugins, marker_);
  begin(job, inputs, marker_);
}

SweepFolder::SweepFolder(const fs::path& path, const WorkSettings& settings) : WorkFolder(path, Work::Sweep) {
  if (!holds_sweep(path)) throw InputError(fmt::format("{} holds no sweep.", path.string()));
  if (has_marker(path, Work::Sweep)) lock();
  read_state();
  require_additions(title(), marker_, settings.plugins);
}

void SweepFolder::read_state() {
  marker_ = read_marker();
  try {
    for (const Json& axis : marker_.at("vary"))
      axes_.push_back({axis.at("path").get<std::string>(), axis.at("values").get<std::vector<double>>()});
    marker_.at("seconds").get_to(seconds_);
    if (marker_.at("plugins").is_array() && marker_.at("job_checksum").is_number()) return;
  } catch (const Json::exception&) {
    // A key is missing, or of another type.
  }
  throw InputError(fmt::format("{} is not as Colonnade wrote it. Start the sweep anew in another folder.",
                               (path_ / names::sweep_marker).string()));
}

void SweepFolder::require_unchanged(const Job::Contents& job) const {
  if (marker_["job_checksum"] == checksum_of(read_bytes(job_file(), limits::file_bytes), job.inputs))
    return require_fingerprint(title(), marker_, job);
  const fs::path used = path_ / names::used_job;
  const std::string edits =
      is_there(used) ? describe_edits(read_json_file(used), read_json_file(job_file())) : "";
  throw InputError(fmt::format(
      "{} or one of its inputs has changed since the sweep began{}, so its points would not belong together. "
      "Sweep the changed job in another folder.",
      job_file().string(), edits.empty() ? "" : " (" + edits + ")"));
}

void SweepFolder::save(std::string_view table, const Json& state) const {
  write_atomically(path_ / names::table, table);
  Json marker = marker_;
  for (const auto& entry : state.items()) marker[entry.key()] = entry.value();
  write_marker(std::move(marker));
}

}  // namespace colonnade

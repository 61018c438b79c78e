#include "job/folder/run_folder.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "job/folder/changes.hpp"
#include "job/folder/design_file.hpp"
#include "job/folder/result_file.hpp"
#include "job/machine.hpp"
#include "job/reading/names.hpp"
#include "job/reading/text.hpp"
#include "solver/interface/table.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;

Json input_checksums(const Job::Contents& job) {
  Json sums = Json::array();
  for (const InputFile& input : job.inputs)
    sums.push_back({{"file", input.copy}, {"checksum", checksum(input.bytes)}});
  return sums;
}

Json marker_for(const Job::Contents& job, const RunSettings& settings) {
  Json marker{{"inputs", input_checksums(job)}, {"scheme", job.problem.solver.chosen->name()}};
  record_additions(job, settings.plugins, marker);
  return marker;
}

}  // namespace

RunFolder::RunFolder(const fs::path& path, const Job::Contents& job, const RunSettings& settings)
    : WorkFolder(path, Work::Run), writes_(settings.team->rank() == 0) {
  if (!writes_) return;
  claim(job, settings.overwrite);
  if (!settings.overwrite && has_marker(path, Work::Run) &&
      read_versioned(path / names::result).value_or(Json::object()).value("status", Json()) != "not run") {
    throw InputError(fmt::format(
        "{0} already holds a run. Go on with it by `colonnade resume {0}`, replace it with --overwrite, "
        "or choose another folder.",
        path.string()));
  }
  begin(job, files_read(job), marker_for(job, settings));
}

RunFolder::RunFolder(const fs::path& path, const RunSettings& settings)
    : WorkFolder(path, Work::Run), writes_(settings.team->rank() == 0) {
  const fs::path marker_file = path / names::run_marker;
  if (!is_there(marker_file)) {
    throw InputError(fmt::format("{} holds no run: {}. Start one with `colonnade run JOB -o DIR`.",
                                 path.string(),
                                 is_there(path) ? "it has no run.json" : "there is no such folder"));
  }
  const Json marker = read_marker();
  if (!has_marker(path, Work::Run))
    throw InputError(fmt::format("{} holds no run: Colonnade did not write its run.json.", path.string()));
  if (writes_) lock();
  for (const auto& [name, version] :
       {std::pair{names::result, result_format_version}, {names::design, design_format_version}}) {
    if (const auto file = read_versioned(path / name))
      require_version(*file, version, (path / name).string());
  }
  require_additions(title(), marker, settings.plugins);
  // The first release had one solver, and its markers name none.
  const Json solver = marker.value("scheme", Json(first_release_solver().name()));
  try {
    solver_ = &solver_named(solver.is_string() ? solver.get<std::string>() : brief_json(solver));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: scheme: {}.", marker_file.string(), error.what()));
  }
  review_edits();
}

void RunFolder::review_edits() {
  const Json job = read_json_file(job_file());
  const Json result = read_versioned(path_ / names::result).value_or(Json::object());
  const bool finished = result.value("status", Json()) == "finished";
  const bool has_checkpoint =
      is_there(path_ / names::checkpoint) || is_there(path_ / names::previous_checkpoint);
  const std::optional<Json> used = read_versioned(path_ / names::used_job);
  has_work_ = finished || has_checkpoint;
  // Reading the job will refuse it, in better words.
  if (!job.contains("version") || (used && job["version"] != used->at("version"))) return;
  if (!used) {
    result_is_stale_ = finished && asks_for_other_figures(job, result);
  } else if (job != *used) {
    result_is_stale_ = true;
    const std::string edits = describe_edits(without_measuring(*used), without_measuring(job));
    design_is_stale_ = !edits.empty();
    if (design_is_stale_ && has_work_) refuse_edits(edits);
    unsaved_job_ = format_json(edits.empty() ? with_measuring_of(*used, job) : job);
  }
  if (result_is_stale_ && finished && job.contains("optimizer") && !has_checkpoint) {
    throw InputError(fmt::format(
        "{} has no checkpoint, so its design cannot be measured again there. Start a new run with a "
        "\"file\" start from its design.json.",
        path_.string()));
  }
}

void RunFolder::review_inputs(const Job::Contents& job, const RunSettings& settings) {
  const Json marker = read_marker(), found = input_checksums(job), recorded = marker.value("inputs", found);
  if (!has_work_) {
    // Nothing is lost if the run begins again with what there is now.
    design_is_stale_ = design_is_stale_ || recorded != found || !settings.plugins.empty();
    settings.team->wait_for_all();
    if (writes_) write_marker(marker_for(job, settings));
    return;
  }
  for (std::size_t i = 0; recorded.is_array() && i < std::min(recorded.size(), found.size()); ++i) {
    if (recorded[i].is_object() && recorded[i].value("checksum", Json()) != found[i]["checksum"])
      refuse_edits(brief_json(recorded[i].value("file", Json())) + " was edited");
  }
  require_fingerprint(title(), marker, job);
}

void RunFolder::refuse_edits(const std::string& edits) const {
  throw InputError(fmt::format(
      "the job in {} has changed since the run began: {}. Only monitors and solver.verify may be edited in "
      "{}. Undo the edit, or start a new run{}.",
      path_.string(), edits, names::job,
      is_there(path_ / names::design) ? " with a \"file\" start from this run's design.json" : ""));
}

std::string RunFolder::read_result() const {
  if (result_is_stale_ || !is_there(path_ / names::result)) return "";
  return read_bytes(path_ / names::result, limits::input_bytes);
}

std::optional<DesignValues> RunFolder::read_design(const Job::Contents& job) const {
  const fs::path file = path_ / names::design;
  const std::optional<Json> design = design_is_stale_ ? std::nullopt : read_versioned(file);
  if (!design) return {};
  return design_values(*design, file.string(), job.unit.micrometres);
}

void RunFolder::write_result(const std::string& text) const {
  if (!writes_) return;
  write_atomically(path_ / names::result, text);
  if (!unsaved_job_.empty()) write_atomically(path_ / names::used_job, std::exchange(unsaved_job_, {}));
}

void RunFolder::write_design(const Job::Contents& job, const DesignValues& values) const {
  if (writes_)
    write_atomically(path_ / names::design,
                     format_design(values, job.region_types, job.unit.name, job.problem));
}

std::unique_ptr<FieldsFile> RunFolder::start_fields(const std::string& unit) const {
  remove_fields();
  return writes_ ? std::make_unique<FieldsFile>(path_ / names::fields, unit) : nullptr;
}

void RunFolder::bind(const Job::Contents& job) {
  if (!writes_) return;
  // The file as the run began with it, so that the sum outlives new defaults and another spelling.
  std::optional<Json> used = unsaved_job_.empty() ? read_versioned(path_ / names::used_job)
                                                  : parse_json(unsaved_job_, names::used_job);
  if (!used) {
    used = read_json_file(job_file());
    unsaved_job_ = format_json(*used);
  }
  Json summed = without_measuring(*used);
  job_checksum_ = checksum_of(on_one_line(summed), job.inputs);
  summed.emplace("solver", Json::object());
  released_checksum_ = checksum_of(on_one_line(summed), job.inputs);
}

void RunFolder::write_checkpoint(const Tally& tally, std::string loop) const {
  if (!writes_) return;
  write_atomically(path_ / names::checkpoint, encode_checkpoint({job_checksum_, tally, std::move(loop)}),
                   path_ / names::previous_checkpoint);
}

std::optional<Checkpoint> RunFolder::read_checkpoint(
    const std::function<void(const std::string&)>& warn) const {
  std::vector<std::string> damaged;
  for (const char* name : {names::checkpoint, names::previous_checkpoint}) {
    const fs::path file = path_ / name;
    if (!is_there(file)) continue;
    auto checkpoint = decode_checkpoint(read_bytes(file, static_cast<std::size_t>(memory_limit().bytes / 2)),
                                        file.string());
    if (!checkpoint) {
      damaged.emplace_back(name);
      continue;
    }
    if (writes_ && checkpoint->job_checksum != job_checksum_ &&
        checkpoint->job_checksum != released_checksum_) {
      refuse_edits(
          fmt::format("{} or one of its inputs differs from what {} was written for", names::job, name));
    }
    if (!damaged.empty()) {
      warn(
          fmt::format("{} is damaged, so the run goes on from the checkpoint before it.", names::checkpoint));
      // Otherwise the next checkpoint would move it over the one that is whole.
      if (writes_) remove_file(path_ / names::checkpoint);
    }
    return checkpoint;
  }
  if (damaged.empty()) return {};
  throw InputError(fmt::format(
      "every checkpoint in {} is damaged: {}. Start a new run with a \"file\" start from its design.json.",
      path_.string(), listed(damaged)));
}

}  // namespace colonnade

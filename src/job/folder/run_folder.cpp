#include "job/folder/run_folder.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "colonnade/errors.hpp"
#include "job/folder/additions.hpp"
#include "job/folder/design_file.hpp"
#include "job/folder/edits.hpp"
#include "job/folder/result_file.hpp"
#include "job/memory.hpp"
#include "job/reading/json_text.hpp"
#include "job/reading/names.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;

constexpr int folder_format_version = 1;
constexpr const char* marker_name = "run.json";
constexpr const char* job_name = "job.json";
constexpr const char* result_name = "result.json";
constexpr const char* design_name = "design.json";
constexpr const char* fields_name = "fields.h5";
constexpr const char* checkpoint_name = "checkpoint.bin";
constexpr const char* previous_name = "checkpoint.previous.bin";
/// What a sweep leaves in its folder. The first marks it.
constexpr const char* sweep_names[] = {"sweep.json", "sweep.csv", "points.jsonl"};

bool is_there(const fs::path& file) {
  std::error_code ignored;
  return fs::exists(file, ignored);
}

Json read_json(const fs::path& file) {
  return parse_json(decode_text(read_bytes(file, limits::file_bytes), file.string()), file.string());
}

/// For files that a resumed run writes anew, so that damage to them does not matter.
std::optional<Json> read_json_if_whole(const fs::path& file) {
  try {
    Json document = read_json(file);
    if (document.contains("version")) return document;
  } catch (const InputError&) {
  }
  return {};
}

std::vector<std::string> additions_in(const Json& marker) {
  std::vector<std::string> names;
  for (const Json& name : marker.value("plugins", Json::array()))
    names.push_back(name.is_string() ? name.get<std::string>() : brief_json(name));
  return names;
}

Json input_checksums(const Job::Contents& job) {
  Json sums = Json::array();
  for (const InputFile& input : job.inputs)
    sums.push_back({{"file", input.copy}, {"checksum", checksum(input.bytes)}});
  return sums;
}

}  // namespace

RunFolder::RunFolder(fs::path path, bool writes) : path_(std::move(path)), writes_(writes) {
  if (path_.empty()) throw InputError("the name of the run's folder is empty.");
}

RunFolder RunFolder::create(const fs::path& path, const Job::Contents& job, const RunSettings& settings) {
  RunFolder folder(path, settings.team->rank() == 0);
  if (!folder.writes_) return folder;
  make_folder(path);
  folder.lock_ = FolderLock(path);
  folder.refuse_occupied(job, settings.overwrite);
  folder.clear();
  if (!job.inputs.empty()) make_folder(path / "inputs");
  for (const InputFile& input : job.inputs) write_atomically(path / input.copy, input.bytes);
  write_atomically(folder.job_file(), job.resolved);
  write_atomically(path / used_job_name, job.resolved);
  // The marker comes last: a folder that has one can be resumed.
  write_atomically(path / marker_name, format_json({{"version", folder_format_version},
                                                    {"plugins", settings.plugins},
                                                    {"inputs", input_checksums(job)},
                                                    {"scheme", job.problem.solver.scheme->name()}}));
  return folder;
}

void RunFolder::refuse_occupied(const Job::Contents& job, bool overwrite) const {
  if (!overwrite && is_there(path_ / sweep_names[0])) {
    throw InputError(fmt::format(
        "{} already holds a sweep. Replace it with --overwrite, or choose another folder.", path_.string()));
  }
  if (is_there(path_ / marker_name)) {
    const auto result = read_json_if_whole(path_ / result_name);
    if (overwrite || (result && result->value("status", Json()) == "not run")) return;
    throw InputError(fmt::format(
        "{0} already holds a run. Go on with it by `colonnade resume {0}`, replace it with --overwrite, "
        "or choose another folder.",
        path_.string()));
  }
  std::error_code ignored;
  if (fs::equivalent(job.file, job_file(), ignored)) {
    throw InputError(
        fmt::format("the run would write its own job.json over your {}. Choose another folder.", job.name));
  }
  for (const char* name : {job_name, result_name, design_name, fields_name, checkpoint_name}) {
    if (overwrite || !is_there(path_ / name)) continue;
    // A start that was killed before its marker leaves the very file that we are about to write.
    if (name == job_name && read_bytes(job_file(), limits::file_bytes) == job.resolved) continue;
    throw InputError(
        fmt::format("{} already holds a {}. Replace it with --overwrite, or choose another folder.",
                    path_.string(), name));
  }
}

void RunFolder::clear() const {
  const bool held_sweep = is_there(path_ / sweep_names[0]),
             held_run = held_sweep || is_there(path_ / marker_name);
  for (const char* name : sweep_names) {
    if (held_sweep) remove_file(path_ / name);
  }
  for (const char* name :
       {marker_name, used_job_name, checkpoint_name, previous_name, result_name, design_name, fields_name})
    remove_file(path_ / name);
  if (held_run) remove_file(path_ / "report.html");
  const fs::path inputs = path_ / "inputs";
  std::error_code error;
  if (fs::is_symlink(inputs, error)) {
    throw InputError(fmt::format("{} is a link, and a run writes only inside its own folder. Remove it.",
                                 inputs.string()));
  }
  for (const fs::directory_entry& entry : fs::directory_iterator(inputs, error)) {
    if (held_run && is_input_copy(entry.path())) remove_file(entry.path());
  }
}

RunFolder RunFolder::open(const fs::path& path, const RunSettings& settings) {
  RunFolder folder(path, settings.team->rank() == 0);
  const fs::path marker_file = path / marker_name;
  if (!is_there(marker_file)) {
    throw InputError(fmt::format("{} holds no run: {}. Start one with `colonnade run JOB -o DIR`.",
                                 path.string(),
                                 is_there(path) ? "it has no run.json" : "there is no such folder"));
  }
  if (folder.writes_) folder.lock_ = FolderLock(path);
  const Json marker = read_json(marker_file);
  require_version(marker, folder_format_version, marker_file.string());
  for (const auto& [name, version] :
       {std::pair{result_name, result_format_version}, {design_name, design_format_version}}) {
    if (const auto file = read_json_if_whole(path / name))
      require_version(*file, version, (path / name).string());
  }
  require_additions("the run in " + path.string(), additions_in(marker), settings.plugins);
  // A folder that names none began on the grid.
  const Json scheme = marker.value("scheme", Json("grid"));
  try {
    folder.scheme_ = &scheme_named(scheme.is_string() ? scheme.get<std::string>() : brief_json(scheme));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: scheme: {}.", marker_file.string(), error.what()));
  }
  folder.review_edits();
  return folder;
}

void RunFolder::review_edits() {
  const Json job = read_json(job_file());
  const Json result = read_json_if_whole(path_ / result_name).value_or(Json::object());
  const bool finished = result.value("status", Json()) == "finished";
  const bool has_checkpoint = is_there(path_ / checkpoint_name) || is_there(path_ / previous_name);
  const std::optional<Json> used = read_json_if_whole(path_ / used_job_name);
  // Reading the job will refuse it, in better words.
  if (!job.contains("version") || (used && job["version"] != used->at("version"))) return;
  if (!used) {
    result_is_stale_ = finished && asks_for_other_figures(job, result);
  } else if (job != *used) {
    result_is_stale_ = true;
    const std::string edits = describe_edits(steering_part(*used), steering_part(job));
    if (!edits.empty() && (finished || has_checkpoint)) refuse_edits(edits);
    unsaved_job_ = format_json(edits.empty() ? with_measuring_of(*used, job) : job);
  }
  if (result_is_stale_ && finished && job.contains("optimizer") && !has_checkpoint) {
    throw InputError(fmt::format(
        "{} has no checkpoint, so its design cannot be measured again there. Start a new run with a "
        "\"file\" start from its design.json.",
        path_.string()));
  }
}

void RunFolder::refuse_edits(const std::string& edits) const {
  throw InputError(fmt::format(
      "the job in {} has changed since the run began: {}. Only monitors and solver.verify may be edited in "
      "{}. Undo the edit, or start a new run{}.",
      path_.string(), edits, job_name,
      is_there(path_ / design_name) ? " with a \"file\" start from this run's design.json" : ""));
}

fs::path RunFolder::job_file() const {
  return path_ / job_name;
}

std::string RunFolder::read_result() const {
  if (result_is_stale_ || !is_there(path_ / result_name)) return "";
  return read_bytes(path_ / result_name, limits::input_bytes);
}

void RunFolder::write_result(const std::string& text) const {
  if (!writes_) return;
  write_atomically(path_ / result_name, text);
  if (!unsaved_job_.empty()) write_atomically(path_ / used_job_name, std::exchange(unsaved_job_, {}));
}

void RunFolder::write_design(const Job::Contents& job, const Edges& edges) const {
  if (writes_)
    write_atomically(path_ / design_name,
                     format_design(edges, job.region_types, job.unit.name, job.problem.free));
}

std::unique_ptr<FieldsFile> RunFolder::start_fields(const std::string& unit) const {
  remove_fields();
  return writes_ ? std::make_unique<FieldsFile>(path_ / fields_name, unit) : nullptr;
}

void RunFolder::remove_fields() const {
  if (writes_) remove_file(path_ / fields_name);
}

void RunFolder::bind(const Job::Contents& job) {
  if (!writes_) return;
  // The file as the run began with it, so that the sum outlives new defaults and another spelling.
  std::optional<Json> used = unsaved_job_.empty() ? read_json_if_whole(path_ / used_job_name)
                                                  : parse_json(unsaved_job_, used_job_name);
  if (!used) {
    used = read_json(job_file());
    unsaved_job_ = format_json(*used);
  }
  job_checksum_ = checksum(steering_part(*used).dump());
  for (const InputFile& input : job.inputs) job_checksum_ = checksum(input.bytes, job_checksum_);
  const Json recorded = read_json(path_ / marker_name).value("inputs", Json()), found = input_checksums(job);
  if (!recorded.is_array() || recorded.size() != found.size()) return;
  for (std::size_t i = 0; i < found.size() && changed_input_.empty(); ++i) {
    if (recorded[i].is_object() && recorded[i].value("checksum", Json()) != found[i]["checksum"])
      changed_input_ = brief_json(recorded[i].value("file", Json()));
  }
}

void RunFolder::write_checkpoint(const Tally& tally, std::string loop) const {
  if (!writes_) return;
  write_atomically(path_ / checkpoint_name, encode_checkpoint({job_checksum_, tally, std::move(loop)}),
                   path_ / previous_name);
}

std::optional<Checkpoint> RunFolder::read_checkpoint(
    const std::function<void(const std::string&)>& warn) const {
  std::vector<std::string> damaged;
  for (const char* name : {checkpoint_name, previous_name}) {
    const fs::path file = path_ / name;
    if (!is_there(file)) continue;
    auto checkpoint = decode_checkpoint(read_bytes(file, static_cast<std::size_t>(memory_limit().bytes / 2)),
                                        file.string());
    if (!checkpoint) {
      damaged.emplace_back(name);
      continue;
    }
    if (writes_ && checkpoint->job_checksum != job_checksum_) {
      refuse_edits(
          changed_input_.empty()
              ? fmt::format("{} or one of its inputs differs from what {} was written for", job_name, name)
              : changed_input_ + " was edited");
    }
    if (!damaged.empty()) {
      warn(fmt::format("{} is damaged, so the run goes on from the checkpoint before it.", checkpoint_name));
      // Otherwise the next checkpoint would move it over the one that is whole.
      if (writes_) remove_file(path_ / checkpoint_name);
    }
    return checkpoint;
  }
  if (damaged.empty()) return {};
  throw InputError(fmt::format(
      "every checkpoint in {} is damaged: {}. Start a new run with a \"file\" start from its design.json.",
      path_.string(), listed(damaged)));
}

}  // namespace colonnade

#include "job/folder/run_folder.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "job/folder/design_file.hpp"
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

void require_plugins(const Json& marker, const fs::path& path, const std::vector<std::string>& given) {
  const Json used = marker.value("plugins", Json::array());
  // A plugin may have been renamed. The job's types then tell whether it is the right one.
  if (used.size() <= given.size()) return;
  std::vector<std::string> names;
  for (const Json& name : used)
    names.push_back(name.is_string() ? name.get<std::string>() : brief_json(name));
  throw InputError(fmt::format(
      "the run in {} used {}. A folder never loads code by itself: give each again with --plugin FILE.",
      path.string(), listed(names)));
}

}  // namespace

RunFolder::RunFolder(fs::path path, bool writes) : path_(std::move(path)), writes_(writes) {
  if (path_.empty()) throw InputError("the name of the run's folder is empty.");
}

RunFolder RunFolder::create(const fs::path& path, const Job::Contents& job, const RunSettings& settings) {
  RunFolder folder(path, settings.team->rank() == 0);
  if (!folder.writes_) return folder;
  make_folder(path);
  folder.lock_ = lock_folder(path);
  folder.refuse_occupied(job, settings.overwrite);
  folder.clear();
  if (!job.inputs.empty()) make_folder(path / "inputs");
  for (const InputFile& input : job.inputs) write_atomically(path / input.copy, input.bytes);
  write_atomically(folder.job_file(), job.resolved);
  // The marker comes last: a folder that has one can be resumed.
  write_atomically(path / marker_name, format_json({{"version", folder_format_version},
                                                    {"plugins", settings.plugins},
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
       {marker_name, checkpoint_name, previous_name, result_name, design_name, fields_name})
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
  if (folder.writes_) folder.lock_ = lock_folder(path);
  const Json marker = read_json(marker_file);
  require_version(marker, folder_format_version, marker_file.string());
  for (const auto& [name, version] :
       {std::pair{result_name, result_format_version}, {design_name, design_format_version}}) {
    if (const auto file = read_json_if_whole(path / name))
      require_version(*file, version, (path / name).string());
  }
  require_plugins(marker, path, settings.plugins);
  // A folder that names none began on the grid.
  const Json scheme = marker.value("scheme", Json("grid"));
  try {
    folder.scheme_ = &scheme_named(scheme.is_string() ? scheme.get<std::string>() : brief_json(scheme));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: scheme: {}.", marker_file.string(), error.what()));
  }
  return folder;
}

fs::path RunFolder::job_file() const {
  return path_ / job_name;
}

std::string RunFolder::read_result() const {
  return is_there(path_ / result_name) ? read_bytes(path_ / result_name, limits::input_bytes) : "";
}

void RunFolder::write_result(const std::string& text) const {
  if (writes_) write_atomically(path_ / result_name, text);
}

void RunFolder::write_design(const Job::Contents& job, const Edges& edges) const {
  if (writes_) write_atomically(path_ / design_name, format_design(edges, job.region_types, job.unit.name));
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
  // The file as it stands, so that the sum outlives new defaults. What cannot steer the optimizer may be
  // edited.
  Json document = read_json(job_file());
  document.erase("monitors");
  if (document.contains("solver")) document["solver"].erase("verify");
  job_checksum_ = checksum(document.dump());
  for (const InputFile& input : job.inputs) job_checksum_ = checksum(input.bytes, job_checksum_);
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
      throw InputError(fmt::format(
          "{} or one of its inputs has changed since {} was written. To go on with a changed job, start "
          "a new run with a \"file\" start from this run's design.json.",
          job_file().string(), name));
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

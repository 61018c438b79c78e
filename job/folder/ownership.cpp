#include "job/folder/ownership.hpp"

#include <fmt/format.h>
#include <sys/file.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <nlohmann/json.hpp>

#include "job/reading/text.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

constexpr int marker_format_version = 1;

/// python/colonnade/figures/gallery.py puts these marks near the start of what it draws.
constexpr std::size_t marked_bytes = 1024;
constexpr std::string_view report_mark = "<link rel=\"icon\" href=\"data:,\">\n<title>Colonnade";
constexpr std::string_view picture_mark = "Colonnade, as ";

const char* word_for(Work work) {
  return work == Work::Run ? "run" : "sweep";
}

const char* marker_of(Work work) {
  return work == Work::Run ? names::run_marker : names::sweep_marker;
}

bool has_mark(const fs::path& file, std::string_view mark) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) return false;
  std::string head(marked_bytes, '\0');
  std::ifstream(file, std::ios::binary).read(head.data(), marked_bytes);
  return head.find(mark) != head.npos;
}

/// Without the marker and the job's own files.
Names results_of(Work work, const Json& job) {
  if (work == Work::Sweep) return {names::table, names::journal};
  const auto has = [&](const char* key) { return job.contains(key) && !job[key].empty(); };
  Names all{names::result, names::fields};
  if (has("design") || has("free")) all.emplace_back(names::design);
  if (job.contains("optimizer")) all.insert(all.end(), {names::checkpoint, names::previous_checkpoint});
  return all;
}

/// The copies that a resolved job names, anywhere in it.
void add_copies(const Json& value, Names& all) {
  if (!value.is_structured()) return;
  if (value.contains("file") && value["file"].is_string() && is_input_copy(value["file"].get<std::string>()))
    all.push_back(value["file"]);
  for (const Json& part : value) add_copies(part, all);
}

Names reports_in(const fs::path& folder) {
  Names all;
  if (has_mark(folder / "report.html", report_mark)) all.emplace_back("report.html");
  std::error_code ignored;
  if (fs::is_symlink(folder / "figures", ignored)) return all;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder / "figures", ignored)) {
    const std::string name = entry.path().filename().string();
    if (has_mark(entry.path(), std::string(picture_mark) + name + ".")) all.push_back("figures/" + name);
  }
  return all;
}

/// In the order of their removal. The proof goes last, so that a kill leaves nothing that cannot be removed.
Names own_files(const fs::path& folder) {
  std::vector<Work> held{Work::Run, Work::Sweep};
  std::erase_if(held, [&](Work work) { return !has_marker(folder, work); });
  if (held.empty()) return {};
  std::optional<Json> used = read_versioned(folder / names::used_job);
  if (!used) used = read_versioned(folder / names::job);
  const Json job = std::move(used).value_or(Json::object());
  Names all = reports_in(folder);
  add_copies(job, all);
  for (std::size_t i = 0; job.contains("shapes") && i < job["shapes"].size(); ++i) {
    if (is_there(folder / shape_copy_name(i))) all.push_back(shape_copy_name(i));
  }
  for (const Work work : held) std::ranges::move(results_of(work, job), std::back_inserter(all));
  all.insert(all.end(), {names::job, names::used_job});
  for (const Work work : held) all.emplace_back(marker_of(work));
  return all;
}

/// The job and its copies, with their bytes.
std::vector<std::pair<std::string, std::string_view>> job_files(const Job::Contents& job) {
  std::vector<std::pair<std::string, std::string_view>> all;
  for (const InputFile& input : job.inputs) all.emplace_back(input.copy, input.bytes);
  all.insert(all.end(), {{names::job, job.resolved}, {names::used_job, job.resolved}});
  return all;
}

bool holds_bytes(const fs::path& file, std::string_view bytes) {
  std::error_code error;
  return fs::file_size(file, error) == bytes.size() && read_bytes(file, bytes.size()) == bytes;
}

}  // namespace

bool is_there(const fs::path& file) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(file, ignored));
}

bool has_marker(const fs::path& folder, Work work) {
  const auto marker = read_versioned(folder / marker_of(work));
  // Every job has a unit, and no marker does.
  return marker && marker->contains("plugins") && (work == Work::Run || marker->contains("job_checksum")) &&
         !marker->contains("unit");
}

std::vector<fs::path> files_read(const Job::Contents& job) {
  std::vector<fs::path> all{job.file};
  for (const InputFile& input : job.inputs) all.push_back(input.source);
  return all;
}

WorkFolder::WorkFolder(fs::path path, Work work) : path_(std::move(path)), work_(work) {
  if (path_.empty()) throw InputError(fmt::format("the name of the {}'s folder is empty.", word_for(work)));
}

void WorkFolder::lock() {
  lock_ = open_to_append(path_ / "lock");
  if (::flock(lock_.number(), LOCK_EX | LOCK_NB) == 0) return;
  const int code = errno;
  if (code == EWOULDBLOCK) {
    throw InputError(fmt::format(
        "{} is in use by another run. Wait for it, stop it, or choose another folder.", path_.string()));
  }
  // Many cluster file systems are mounted without locks, and each says so with a code of its own.
  warnings_.push_back(
      fmt::format("The folder's file system cannot lock files ({}), so nothing keeps a second run out of it. "
                  "Start only one there at a time.",
                  std::generic_category().message(code)));
}

void WorkFolder::require_free_names(const Job::Contents& job) const {
  std::error_code ignored;
  if (fs::is_symlink(path_ / "inputs", ignored)) {
    throw InputError(
        fmt::format("{} is a link, and Colonnade writes only inside the folder itself. Remove it.",
                    (path_ / "inputs").string()));
  }
  const Names own = own_files(path_);
  const auto require_free = [&](const std::string& name) {
    if (!is_there(path_ / name) || std::ranges::find(own, name) != own.end()) return;
    throw InputError(fmt::format(
        "{} already holds a {} that belongs to no run or sweep there. Colonnade replaces only its own files, "
        "even with --overwrite. Move that file, or choose another folder.",
        path_.string(), name));
  };
  // A start that was killed before its marker leaves the very files that we are about to write.
  for (const auto& [name, bytes] : job_files(job)) {
    if (!holds_bytes(path_ / name, bytes)) require_free(name);
  }
  for (const std::string& name : results_of(work_, parse_json(job.resolved, job.name))) require_free(name);
  require_free(marker_of(work_));
}

void WorkFolder::claim(const Job::Contents& job, bool overwrite) {
  require_free_names(job);
  make_folder(path_);
  lock();
  const Work other = work_ == Work::Run ? Work::Sweep : Work::Run;
  if (overwrite || !has_marker(path_, other)) return;
  throw InputError(
      fmt::format("{} already holds a {}. Replace it with --overwrite, or choose another folder.",
                  path_.string(), word_for(other)));
}

void WorkFolder::begin(const Job::Contents& job, const std::vector<fs::path>& inputs,
                       const Json& marker) const {
  const Names own = own_files(path_);
  const auto spare = [&](const std::string& name) {
    std::error_code ignored;
    for (const fs::path& input : inputs) {
      if (!fs::equivalent(input, path_ / name, ignored)) continue;
      throw InputError(fmt::format(
          "that would write over {}, which is an input of this job. Choose another folder.", input.string()));
    }
  };
  std::ranges::for_each(own, spare);
  spare(names::job);
  for (const std::string& name : own) remove_file(path_ / name);
  if (!job.inputs.empty()) make_folder(path_ / "inputs");
  for (const auto& [name, bytes] : job_files(job)) write_atomically(path_ / name, bytes);
  // The marker comes last: a folder that has one can be resumed.
  write_marker(marker);
}

Json WorkFolder::read_marker() const {
  const fs::path file = path_ / marker_of(work_);
  Json marker = read_json_file(file);
  require_version(marker, marker_format_version, file.string());
  return marker;
}

void WorkFolder::write_marker(Json marker) const {
  marker["version"] = marker_format_version;
  write_atomically(path_ / marker_of(work_), format_json(marker));
}

std::string WorkFolder::title() const {
  return fmt::format("the {} in {}", word_for(work_), path_.string());
}

}  // namespace colonnade

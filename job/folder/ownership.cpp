#include "job/folder/ownership.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "job/folder/durable.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

/// python/colonnade/figures/gallery.py puts these marks near the start of what it draws.
constexpr std::size_t marked_bytes = 1024;
constexpr std::string_view report_mark = "<link rel=\"icon\" href=\"data:,\">\n<title>Colonnade";
constexpr std::string_view picture_mark = "Colonnade, as ";

bool has_mark(const fs::path& file, std::string_view mark) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) return false;
  std::string head(marked_bytes, '\0');
  std::ifstream(file, std::ios::binary).read(head.data(), marked_bytes);
  return head.find(mark) != head.npos;
}

/// Without the job's own files. The marker is the last.
Names results_of(Work work, const Json& job) {
  if (work == Work::Sweep) return {names::table, names::journal, names::sweep_marker};
  const auto has = [&](const char* key) { return job.contains(key) && !job[key].empty(); };
  Names all{names::result, names::fields};
  if (has("design") || has("free")) all.emplace_back(names::design);
  if (job.contains("optimizer")) all.insert(all.end(), {names::checkpoint, names::previous_checkpoint});
  all.emplace_back(names::run_marker);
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
  Names all = reports_in(folder), markers;
  add_copies(job, all);
  for (std::size_t i = 0; job.contains("shapes") && i < job["shapes"].size(); ++i) {
    if (is_there(folder / shape_copy_name(i))) all.push_back(shape_copy_name(i));
  }
  for (const Work work : held) {
    Names results = results_of(work, job);
    markers.push_back(results.back());
    all.insert(all.end(), results.begin(), results.end() - 1);
  }
  all.insert(all.end(), {names::job, names::used_job});
  all.insert(all.end(), markers.begin(), markers.end());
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
  const auto marker = read_versioned(folder / (work == Work::Run ? names::run_marker : names::sweep_marker));
  // Every job has a unit, and no marker does.
  return marker && marker->contains("plugins") && (work == Work::Run || marker->contains("job_checksum")) &&
         !marker->contains("unit");
}

std::vector<fs::path> files_read(const Job::Contents& job) {
  std::vector<fs::path> all{job.file};
  for (const InputFile& input : job.inputs) all.push_back(input.source);
  return all;
}

void require_free_names(const fs::path& folder, Work work, const Job::Contents& job) {
  std::error_code ignored;
  if (fs::is_symlink(folder / "inputs", ignored)) {
    throw InputError(
        fmt::format("{} is a link, and Colonnade writes only inside the folder itself. Remove it.",
                    (folder / "inputs").string()));
  }
  const Names own = own_files(folder);
  const auto require_free = [&](const std::string& name) {
    if (!is_there(folder / name) || std::ranges::find(own, name) != own.end()) return;
    throw InputError(fmt::format(
        "{} already holds a {} that belongs to no run or sweep there. Colonnade replaces only its own files, "
        "even with --overwrite. Move that file, or choose another folder.",
        folder.string(), name));
  };
  // A start that was killed before its marker leaves the very files that we are about to write.
  for (const auto& [name, bytes] : job_files(job)) {
    if (!holds_bytes(folder / name, bytes)) require_free(name);
  }
  for (const std::string& name : results_of(work, parse_json(job.resolved, job.name))) require_free(name);
}

void replace_work(const fs::path& folder, const Job::Contents& job, const std::vector<fs::path>& inputs) {
  const Names own = own_files(folder);
  const auto spare = [&](const std::string& name) {
    std::error_code ignored;
    for (const fs::path& input : inputs) {
      if (!fs::equivalent(input, folder / name, ignored)) continue;
      throw InputError(fmt::format(
          "that would write over {}, which is an input of this job. Choose another folder.", input.string()));
    }
  };
  std::ranges::for_each(own, spare);
  spare(names::job);
  for (const std::string& name : own) remove_file(folder / name);
  if (!job.inputs.empty()) make_folder(folder / "inputs");
  for (const auto& [name, bytes] : job_files(job)) write_atomically(folder / name, bytes);
}

}  // namespace colonnade

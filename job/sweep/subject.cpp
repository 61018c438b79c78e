// Reads what a sweep starts from: a job, or the job and the design of a run.
#include <fmt/format.h>

#include <map>

#include "colonnade/errors.hpp"
#include "design/problem.hpp"
#include "job/folder/changes.hpp"
#include "job/folder/design_file.hpp"
#include "job/folder/ownership.hpp"
#include "job/folder/result_file.hpp"
#include "job/job.hpp"
#include "job/reading/json_options.hpp"
#include "job/reading/text.hpp"
#include "job/regions/format.hpp"
#include "job/sweep/point_jobs.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;

void drop_optimizer(Json& document) {
  for (const char* key : {"optimizer", "free", "$schema"}) document.erase(key);
}

void set_number(Json& document, const std::string& path, const Json& value) {
  for (const auto& place : resolve_path(document, path).places) document[place] = value;
}

/// `job` has been read from `document`.
SweepSubject from_job(Job job, Json document, const fs::path& base) {
  conform_to_schema(document, "job");
  for (const FreeNumber& number : job.problem().free) set_number(document, number.path, number.value);
  std::vector<std::string> warnings;
  if (document.contains("optimizer")) {
    warnings.emplace_back(
        "A sweep does not optimize, so it simulates the job's start. For the optimized design, run the job "
        "and sweep the run's folder.");
  }
  drop_optimizer(document);
  return {std::move(document), base, std::move(job), false, std::move(warnings)};
}

void adopt_design(const fs::path& file, Json& document) {
  const Json design = read_json_file(file);
  const double unit = read_unit(JsonOptions(document, {"job", ""})).micrometres;
  const DesignValues values = design_values(design, file.string(), unit);
  document.emplace("design", Json::array());
  if (values.size() != document["design"].size()) {
    throw InputError(fmt::format("{} has {} regions, but the run's job has {}.", file.string(), values.size(),
                                 document["design"].size()));
  }
  const Json free = design.value("free", Json::object());
  for (const auto& number : free.items()) {
    if (!number.value().is_number())
      Place{file.string(), "free"}.key(number.key()).refuse(number.value(), "must be a number");
    set_number(document, number.key(), number.value());
  }
  for (std::size_t i = 0; i < values.size(); ++i)
    format_of(document["design"][i]).freeze(document["design"][i], values[i]);
  admit_frozen_regions(document);
}

SweepSubject from_run(const fs::path& folder, const Registry& registry) {
  // The design was made for the job as it was then.
  const fs::path job_file = folder / (is_there(folder / names::used_job) ? names::used_job : names::job),
                 result_file = folder / names::result;
  if (!is_there(result_file)) {
    throw InputError(fmt::format("{} is neither a job file nor the folder of a run: it has no result.json.",
                                 folder.string()));
  }
  const Json result = read_json_file(result_file);
  require_version(result, result_format_version, result_file.string());
  std::vector<std::string> warnings;
  if (result.value("status", Json()) != "finished") {
    warnings.push_back(fmt::format("The run in {} has not finished, so its best design so far is simulated.",
                                   folder.string()));
  }
  Json document = read_json_file(job_file);
  if (const std::string edits = describe_edits(document, read_json_file(folder / names::job));
      !edits.empty()) {
    warnings.push_back(
        fmt::format("The job in {} was edited after its run ({}). The sweep is of the job that was run.",
                    folder.string(), edits));
  }
  require_version(document, 1, job_file.string());
  conform_to_schema(document, job_file.string());
  if (!document.value("design", Json::array()).empty() || !document.value("free", Json::object()).empty())
    adopt_design(folder / names::design, document);
  drop_optimizer(document);
  try {
    Job job = Job::parse(on_one_line(document), folder, registry);
    return {std::move(document), folder, std::move(job), true, std::move(warnings)};
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", folder.string(), error.what()));
  }
}

}  // namespace

SweepSubject read_subject(const SweepInput& input, const Registry& registry,
                          const std::vector<std::string>& plugins) {
  const auto& [path, text] = input;
  if (text) {
    Job job = Job::parse(*text, path, registry);
    return from_job(std::move(job), parse_json(decode_text(*text, "job"), "job"), path);
  }
  if (std::error_code ignored; fs::is_directory(path, ignored)) {
    const Json marker = read_versioned(path / names::run_marker).value_or(Json::object());
    require_additions("the run in " + path.string(), marker, plugins);
    return from_run(path, registry);
  }
  Job job = Job::load(path, registry);
  return from_job(std::move(job), read_json_file(path), path.parent_path());
}

void merge_like_cases(SweepSubject& subject, const std::vector<SweepAxis>& axes) {
  if (!subject.document.contains("cases")) return;
  Json swept = subject.document;
  for (const SweepAxis& axis : axes) {
    // A path into `cases` counts them as the job has them, and one into `design` may make a start for all.
    if (axis.path.starts_with("cases.") || (axis.path.starts_with("design.") && !subject.from_run)) return;
    set_number(swept, axis.path, 0);
  }
  const Json& given = subject.document["cases"];
  const auto light_of = [](const Json& job, std::size_t number) {
    Json which = job["cases"][number];
    for (const char* key : {"wavelength", "polarization", "source", "objective"})
      which.emplace(key, job.value(key, Json()));
    which.erase("weight");
    return which;
  };
  Json kept = Json::array();
  std::map<Json, std::size_t> firsts;
  for (std::size_t i = 0; i < given.size(); ++i) {
    const auto [first, is_new] = firsts.try_emplace(light_of(swept, i), kept.size());
    if (is_new) kept.push_back(given[i]);
    // One case must keep a weight.
    kept[first->second]["weight"] = std::max(kept[first->second]["weight"], given[i]["weight"]);
  }
  if (kept.size() == given.size()) return;
  subject.warnings.push_back(
      fmt::format("The job's {} cases differ only in what the sweep sets, so they count as {}.", given.size(),
                  kept.size()));
  subject.document["cases"] = std::move(kept);  // `job` keeps them all, since its start is made for all.
}

}  // namespace colonnade

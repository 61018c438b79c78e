#include "job/sweep/subject.hpp"

#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "design/problem.hpp"
#include "job/folder/design_file.hpp"
#include "job/folder/result_file.hpp"
#include "job/limits.hpp"
#include "job/reading/json_options.hpp"
#include "job/reading/schema.hpp"
#include "job/reading/text.hpp"
#include "job/sweep/frozen.hpp"
#include "job/sweep/paths.hpp"
#include "job/units.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;

void drop_optimizer(Json& document) {
  for (const char* key : {"optimizer", "free", "$schema"}) document.erase(key);
}

/// `job` has been read from `document`.
SweepSubject from_job(Job job, Json document, const fs::path& base) {
  conform_to_schema(document, "job");
  for (const FreeNumber& number : job.problem().free) {
    for (const auto& place : resolve_path(document, number.path).places) document[place] = number.value;
  }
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
  const Edges edges = parse_design(design.dump(), file.string(), unit);
  document.emplace("design", Json::array());
  if (edges.size() != document["design"].size()) {
    throw InputError(fmt::format("{} has {} regions, but the run's job has {}.", file.string(), edges.size(),
                                 document["design"].size()));
  }
  const Json free = design.value("free", Json::object());
  for (const auto& number : free.items()) {
    if (!number.value().is_number())
      Place{file.string(), "free"}.key(number.key()).refuse(number.value(), "must be a number");
    for (const auto& place : resolve_path(document, number.key()).places) document[place] = number.value();
  }
  for (std::size_t i = 0; i < edges.size(); ++i) freeze_region(document["design"][i], edges[i]);
  admit_narrow_features(document);
}

SweepSubject from_run(const fs::path& folder, const Registry& registry) {
  const fs::path job_file = folder / "job.json", result_file = folder / "result.json";
  std::error_code ignored;
  if (!fs::exists(result_file, ignored)) {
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
  require_version(document, 1, job_file.string());
  conform_to_schema(document, job_file.string());
  if (!document.value("design", Json::array()).empty() || !document.value("free", Json::object()).empty())
    adopt_design(folder / "design.json", document);
  drop_optimizer(document);
  try {
    Job job = Job::parse(document.dump(), folder, registry);
    return {std::move(document), folder, std::move(job), true, std::move(warnings)};
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", folder.string(), error.what()));
  }
}

}  // namespace

Json read_json_file(const fs::path& file) {
  return parse_json(decode_text(read_bytes(file, limits::file_bytes), file.string()), file.string());
}

SweepSubject load_subject(const fs::path& path, const Registry& registry) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) return from_run(path, registry);
  Job job = Job::load(path, registry);
  return from_job(std::move(job), read_json_file(path), path.parent_path());
}

SweepSubject parse_subject(std::string_view text, const fs::path& base, const Registry& registry) {
  Job job = Job::parse(text, base, registry);
  return from_job(std::move(job), parse_json(decode_text(text, "job"), "job"), base);
}

}  // namespace colonnade

// A job that has been read and checked: the problem to solve, and what to do with it.
#pragma once

#include <memory>
#include <vector>

#include "job/reading/json_text.hpp"

namespace colonnade {

class Registry;
class Solver;
class Store;
class Team;
struct Problem;

/// What a job has from the process that solves it.
struct Resources {
  double memory_bytes = 0;
  Store* store = nullptr;  ///< It must outlive the job.
};

/// Every function here throws InputError for a job that breaks a rule. The registry must outlive the job.
class Job {
 public:
  /// `solver` is the solver that its run began on, if it has begun.
  static Job load(const std::filesystem::path& file, const Registry& registry,
                  const Solver* solver = nullptr);
  /// `text` is a job's JSON, and its paths are relative to `base`.
  static Job parse(std::string_view text, const std::filesystem::path& base, const Registry& registry);
  /// For a caller that makes many jobs. Their contents get no resolved text.
  static Job from(Json document, const std::filesystem::path& base, const Registry& registry,
                  Resources resources);

  /// The same job, to be solved by these processes together.
  Job shared_by(const Team& team) const;

  const Problem& problem() const;
  /// The slips that reading found. None of them stops a run.
  const std::vector<std::string>& warnings() const;

  /// Defined in job/contents.hpp.
  struct Contents;
  const Contents& contents() const { return *contents_; }

 private:
  explicit Job(std::shared_ptr<const Contents> contents) : contents_(std::move(contents)) {}
  std::shared_ptr<const Contents> contents_;
};

/// The JSON schema that every job is checked against.
std::string_view job_schema();
/// Gives named values their standard spelling, fills in the schema's defaults, and validates the job.
/// Throws InputError with the file, the key, the value and the rule.
void conform_to_schema(Json& job, const std::string& file);

/// A commented job to start from. `kind` is "post-lens", "post-cell", "round-lens", "lens" or "coupler".
std::string_view job_template(std::string_view kind);
bool is_job_template(std::string_view text);

}  // namespace colonnade

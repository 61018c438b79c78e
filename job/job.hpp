// A job that has been read and checked: the problem to solve, and what to do with it.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

class Registry;
class Solver;
class Team;
struct Problem;

/// Every function here throws InputError for a job that breaks a rule. The registry must outlive the job.
class Job {
 public:
  /// `solver` is the solver that its run began on, if it has begun.
  static Job load(const std::filesystem::path& file, const Registry& registry,
                  const Solver* solver = nullptr);
  /// `text` is a job's JSON, and its paths are relative to `base`.
  static Job parse(std::string_view text, const std::filesystem::path& base, const Registry& registry);

  /// Defined in job/draft.hpp.
  struct Draft;
  static Job from(Draft draft, const Registry& registry);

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

/// A commented job to start from. `kind` is "lens" or "coupler".
std::string_view job_template(std::string_view kind);
bool is_job_template(std::string_view text);

}  // namespace colonnade

// The job of each point of a sweep.
//
// A start depends on the light: a `lens` start would be designed anew for each wavelength. So the regions are
// laid out from the unvaried job, and frozen. Only a varied key of a region itself lays them out again, from
// the job with just those keys changed.
#pragma once

#include <map>
#include <mutex>

#include "core/materials/material.hpp"
#include "design/starts/progress.hpp"
#include "job/sweep/paths.hpp"
#include "job/sweep/sweep.hpp"
#include "solver/interface/store.hpp"

namespace colonnade {

/// What a sweep starts from: a job, or the job and the design of a run.
struct SweepSubject {
  Json document;               ///< Conforms to the schema, and has no optimizer.
  std::filesystem::path base;  ///< What its files are relative to.
  Job job;                     ///< The document, as read.
  bool from_run = false;       ///< Its regions are frozen at the run's design.
  std::vector<std::string> warnings;
};

/// `plugins` are the names of those in the registry, which must not be fewer than a run used. Throws
/// InputError.
SweepSubject read_subject(const SweepInput& input, const Registry& registry,
                          const std::vector<std::string>& plugins);

/// Cases that differ only in what the axes set, such as the biases of a robust design, would all give the
/// same rows. This keeps the first of each.
void merge_like_cases(SweepSubject& subject, const std::vector<SweepAxis>& axes);

/// What a sample of the points tells before any is solved.
struct Admission {
  std::size_t most_at_once = 1;  ///< Points that fit in memory together.
  bool all_fit = true;           ///< Otherwise each point has to be checked.
};

class PointJobs {
 public:
  /// Throws InputError for a path that names no number. `points` and the registry must outlive it.
  PointJobs(SweepSubject subject, const SweepPoints& points, const Registry& registry,
            const StartProgress& progress);

  /// What a sweep's folder keeps. As a subject, it gives the same points.
  Job unvaried() const;
  /// Throws InputError where the point's values break a rule of the job. Any thread may call it. The job gets
  /// its share of the memory, if so many are solved at once. This must outlive it.
  Job at(std::size_t point, std::size_t at_once, const std::function<void()>& poll) const;
  /// Throws the first point's InputError or RunError, where no point is valid and fits in memory.
  Admission admit(const std::function<void()>& poll) const;
  /// The subject's, and where the paths may not do what was meant.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  struct Parameter {
    std::string path;
    PathTargets targets{};
    bool lays_out = false;  ///< It is set before the regions are frozen, and all others after.
  };
  /// A value for each axis, or nothing to leave it as the job has it.
  using Assignment = std::vector<std::optional<double>>;

  void find_layout_axes(bool from_run);
  void resolve_paths();
  void review_targets();
  void try_left_out(std::size_t index) const;

  void set(Json& document, const Assignment& assignment, bool lays_out) const;
  void freeze(Json& document, const DesignValues& values) const;
  DesignValues layout(const Assignment& assignment, const std::function<void()>& poll) const;
  Job job_with(const Assignment& assignment, std::size_t at_once = 1,
               const std::function<void()>& poll = {}) const;
  Job job_from(Json document, std::size_t at_once = 1) const;
  void evaluate_materials(Json& document) const;

  const SweepPoints& points_;
  const Registry& registry_;
  std::filesystem::path base_;
  Json document_;                          ///< Frozen, but for the regions that axes lay out.
  std::vector<bool> laid_out_;             ///< For each region.
  DesignValues values_;                    ///< Of the unvaried job.
  std::map<std::string, Material> files_;  ///< The materials in use that come from files.
  double micrometres_per_unit_ = 1;
  std::vector<Parameter> parameters_;  ///< For each axis.
  bool uneven_ = false;                ///< Whether an axis may break the mirror symmetry.
  std::vector<std::string> warnings_;
  double memory_bytes_;

  mutable Store store_;  ///< What the points' solves have in common.
  mutable std::mutex mutex_;
  mutable std::map<Assignment, DesignValues> layouts_;
  mutable std::size_t kept_values_ = 0;
};

}  // namespace colonnade

// The readers of a job's keys, which job/job.cpp calls. free.hpp has that of `free`.
#pragma once

#include "colonnade/errors.hpp"
#include "design/optimizers/settings.hpp"
#include "design/problem.hpp"
#include "job/keys/input_files.hpp"
#include "job/reading/json_options.hpp"

namespace colonnade {

class Registry;
struct GeometryKind;

inline constexpr const char* unit_hint = "Are all lengths in the job's unit?";

/// Runs checks of the layers below, whose messages know nothing of the job's file.
inline void with_error_prefix(const std::string& prefix, const std::function<void()>& check) {
  try {
    check();
  } catch (const InputError& error) {
    throw InputError(prefix + with_full_stop(error.what()));
  }
}

/// At least one case. Unpolarized light is two, TE and then TM, but in three dimensions it is one.
std::vector<Case> read_cases(const JsonOptions& job, const GeometryKind& geometry, const Registry& registry,
                             InputFiles& files);

/// For each of those cases. Empty for one that has no objective.
std::vector<std::string> read_objective_types(const JsonOptions& job, const GeometryKind& geometry);

class Materials {
 public:
  /// The cases must have been read.
  Materials(const JsonOptions& job, InputFiles& files, const Problem& problem);

  /// The one that the key `material` names.
  const Material& named_by(const JsonOptions& owner);
  const std::map<std::string, Material>& used() const { return used_; }
  /// One for each material in use whose data fall short of some case's wavelength.
  std::vector<std::string> warnings(const Problem& problem) const;

 private:
  std::map<std::string, Material> defined_, used_;
  std::vector<std::string> names_;
};

/// Fills in the layers and their faces. The cases must have been read.
void read_background(const JsonOptions& job, Materials& materials, Problem& problem);

/// Reads decoded text: one table, or a table of n and one of k. docs/materials.md has the forms. `wanted` is
/// a wavelength of the job, in micrometres. Throws InputError, which begins with `name`.
Material parse_material_table(std::string_view text, const std::string& name, double wanted);

/// The greatest length or width among its posts.
double largest_size(const PostGroup& group);

/// The box round a device, held to the limits on the grid's size as each part is added.
class Extent {
 public:
  /// The cases must have been read.
  explicit Extent(const Problem& problem);

  /// The job's "background", which must have been read.
  void add_layers(const JsonOptions& job, const Problem& problem);
  /// `owner` has these ranges, under the keys `x_key` and `y_key`.
  void add(const Box& box, const JsonOptions& owner, const std::string& x_key, const std::string& y_key);
  /// The same for posts, whose places and sizes come from `key`.
  void add(const PostGroup& group, const JsonOptions& owner, const std::string& key);

 private:
  void require_narrow(Interval x, const JsonOptions& owner, const std::string& key) const;
  void require_low(Interval y, const JsonOptions& owner, const std::string& key) const;

  double wavelength_;  ///< The shortest.
  double resolution_;  ///< The highest that the job names, or the lowest that it could get.
  std::optional<Interval> x_, layers_;
};

/// Adds the problem's fixed shapes and posts. Its geometry must have been read.
void read_shapes(const JsonOptions& job, Materials& materials, InputFiles& files, Extent& extent,
                 Problem& problem);

/// For the key `symmetry`. Throws InputError unless the fixed shapes, taken as one geometry, are even in x.
void require_even(const JsonOptions& job, const Problem& problem);

/// All but the choice of a solver.
SolverSettings read_solver(const JsonOptions& solver);

/// Sets the solver of a problem that is otherwise complete, or refuses the job. `begun` is the solver that
/// its run began on, or null.
void settle_solver(const JsonOptions& job, const Solver* begun,
                   const std::optional<OptimizerSettings>& optimizer, Problem& problem);

}  // namespace colonnade

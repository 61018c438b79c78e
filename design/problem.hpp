// A plain description of what to solve and what to maximize. No discretization enters it.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "colonnade/objective.hpp"
#include "core/outline.hpp"
#include "parametrizations/region.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {

class DeviceGeometry;
class Starts;

struct FixedShape {
  Outline outline;
  Material material;
};

/// The group's permittivity is not yet set.
struct FixedPosts {
  PostGroup group;
  Material material;
};

/// A limit on a figure other than the objective.
struct Constraint {
  std::shared_ptr<const Objective> figure;
  Interval allowed;  ///< An end that the job leaves open is infinite.
  std::string name;  ///< Its place in the job.
};

/// A number of the job that is optimized with the regions.
struct FreeNumber {
  std::string path;
  Interval range;
  double value = 0;  ///< In this problem.
};

struct Case {
  double wavelength = 1;
  /// None where the geometry couples the two, and solves for the whole vector field.
  std::optional<Polarization> polarization = Polarization::TE;
  SourceSpec source;
  std::shared_ptr<const Objective> objective;  ///< A simulation needs none.
  double weight = 1;
  double edge_bias = 0;  ///< Each feature grows by this length on every side.
  /// What the objective measures, once check_cases has asked it.
  std::optional<std::vector<Measurement>> measurements{};
  std::vector<Constraint> constraints{};
  /// In three dimensions, the job's name for the polarization of its source. A dipole has none.
  std::string polarization_name{};
  std::vector<Sampling> samplings{};  ///< In three dimensions, what its monitors and views will ask for.

  /// That whose components the plane z = 0 has. A whole vector field has its E in that plane.
  Polarization section_polarization() const { return polarization.value_or(Polarization::TM); }
};

/// With weights w and objectives f: sum(w f) / sum(w), or the least f. A weight of 0 leaves a case out.
enum class Combine { Mean, Worst };

struct SolverSettings {
  const Solver* chosen = nullptr;  ///< Null is the geometry's usual one.
  bool automatic = false;  ///< Whether the job left that choice open, so that a stronger one may follow.
  double accuracy = default_accuracy;
  std::optional<double> resolution;  ///< A level that the job names. Default: what the materials need.
  std::optional<double> tolerance;   ///< Default: loose while an optimizer is far from the top.
  SolverKeys keys;
  bool verify = true;
  std::optional<double> verify_resolution;  ///< A level that the job names, whichever solver solves.
};

struct Problem {
  std::shared_ptr<const DeviceGeometry> geometry;
  std::vector<Material> layers;  ///< The background, from the bottom. Empty for air.
  std::vector<double> faces;     ///< The top of each layer but the last.
  std::vector<FixedShape> shapes;
  std::vector<FixedPosts> posts;  ///< The shapes of a job in three dimensions.
  std::vector<DesignRegion> regions;
  std::vector<Case> cases;  ///< At least one.
  Combine combine = Combine::Mean;
  SolverSettings solver;
  bool mirror = false;
  double micrometres_per_unit = 1;
  double memory_bytes = 0;                 ///< What each process may use. 0 if that is not known.
  const Team* team = &lone_process;        ///< Its members all make the same calls with the same problem.
  Store* store = nullptr;                  ///< What it has in common with other problems, if there are any.
  std::shared_ptr<const Starts> starts{};  ///< Null leaves each region the start of its kind.
  std::vector<FreeNumber> free{};
  /// Gives a problem other values of its free numbers. Its regions' kinds and its solver stay.
  std::function<void(Problem&, std::span<const double>)> set_free{};
};

Medium medium_of(const Problem& problem, const Case& which);
Scene scene_of(const Problem& problem, const Case& which);

/// The smallest box that holds the design regions, or the shapes where there are none. Its y is the height.
Box aperture_of(const Problem& problem);
double shortest_wavelength(const Problem& problem);

/// For figures that are reported.
double final_tolerance(const Problem& problem);
/// For an optimizer's solves, where it would be content with fields that err by `wanted`.
double loose_tolerance(const Problem& problem, double wanted);

/// The problem with these values of its free numbers.
Problem with_free_numbers(Problem problem, std::span<const double> values);
std::vector<double> free_values(const Problem& problem);

/// Whether a case feeds or measures a guided mode, or may do so by a dipole.
bool relies_on_guided_light(const Problem& problem);

/// Whether every case has an objective.
bool has_objective(const Problem& problem);

/// The indices of the cases, grouped by wavelength and polarization.
std::vector<std::vector<std::size_t>> cases_by_medium(const Problem& problem);

}  // namespace colonnade

// A solver is one way to solve Maxwell's equations, and table.cpp lists them all. To the layers above, a
// solve is amplitudes, an adjoint solve is a gradient, and a solved case is what solved_case.hpp describes.
//
// Each solver has one number for its accuracy, the level. Its error falls about as a power of the level.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "colonnade/parametrization.hpp"
#include "core/machine/team.hpp"
#include "solver/interface/sampling.hpp"
#include "solver/interface/solved_case.hpp"

namespace colonnade {

class Store;

/// The relative error that a job gets unless it asks for another.
inline constexpr double default_accuracy = 0.01;

/// A source, and what is measured of the field that it makes.
struct Light {
  SourceSpec spec;
  std::shared_ptr<const Source> source;  ///< Its field in the bare section, if the geometry uses that.
  /// Unpolarized light has the first half of these for its x part, and the second half for its y part.
  std::vector<Measurement> measurements;
  std::vector<Sampling> samplings{};  ///< For predictions.
};

/// No solver takes a shape that is thicker than so many of the points at which it is resolved.
inline constexpr double most_points_across = 1e4;

/// The relative residuals that an iterative solver has to prepare for.
struct Tolerances {
  double tight = 0;  ///< The tightest that any solve will ask for.
  double loose = 0;  ///< That of an optimizer's usual solve.
};

/// The numbers and words under a job's "solver", of which a solver reads those that are its own.
using SolverKeys = std::map<std::string, std::variant<double, std::string>>;

/// All that stays the same from one design to the next, at one wavelength and polarization.
struct Setting {
  Medium medium;
  Scene scene;
  Ends ends;
  std::vector<Light> lights;
  bool mirror = false;     ///< The scene is even in x, and so should the designs be.
  double value_count = 0;  ///< About how many values a design has, for predictions.
  double accuracy = default_accuracy;
  Tolerances tolerances;
  SolverKeys keys;
  double memory_bytes = 0;  ///< What this process may use. 0 is the machine's memory.
  const Team* team = &lone_process;
  std::function<void()> poll;  ///< Called often, on the caller's thread. It may throw to stop the work.
  Store* store = nullptr;      ///< What it has in common with other settings, if there are any.
};

/// What the adjoint field says of an objective f.
struct Derivatives {
  DesignValues gradient;
  std::vector<Sensitivity> sensitivities;  ///< For each region, if they were asked for.
  double correction = 0;                   ///< To first order, what f lacks because of a loose solve.
};

/// The end of one light's solves.
struct Answer {
  double error = 0;  ///< The larger relative residual. A direct solve gives its rounding error.
  int steps = 0;     ///< Krylov steps.
  Derivatives derivatives;
};

/// One design, to be solved for some lights. Lights are named by their places in the setting.
struct Task {
  const DesignValues& values;
  std::span<const std::size_t> lights;
  bool gradient = false;     ///< Whether `score` may ask for one.
  bool sensitivity = false;  ///< Needs `gradient`.
  /// The relative error of the linear solve that would do. Default: small beside the accuracy.
  std::optional<double> tolerance{};
  /// Takes a light's measurements c. It returns df/dc for each, or nothing if no gradient is wanted.
  std::function<std::optional<std::vector<Complex>>(std::size_t, const std::vector<Complex>&)> score{};
  /// May be empty. Only the team's first process is called, and the case is valid only during the call.
  std::function<void(std::size_t, const SolvedCase&)> visit{};
  /// Follows a light's `score`. For an even light on an even design, the gradient is right for changes that
  /// keep the design even.
  std::function<void(std::size_t, Answer)> deliver{};
};

struct Stage {
  std::string name;
  double seconds = 0;
  /// The work done in that time: real operations, or else the least bytes that must pass through memory.
  double flops = 0, bytes = 0;
};

/// Where a solver's time has gone, in wall seconds.
struct Timings {
  double setup = 0;
  std::vector<Stage> stages;

  Timings& operator+=(const Timings& other) {
    setup += other.setup;
    for (const Stage& stage : other.stages) {
      auto sum = std::ranges::find(stages, stage.name, &Stage::name);
      if (sum == stages.end()) sum = stages.insert(sum, {stage.name});
      sum->seconds += stage.seconds;
      sum->flops += stage.flops;
      sum->bytes += stage.bytes;
    }
    return *this;
  }
};

/// A setting at one level, with all that can be kept between designs.
class Discretization {
 public:
  virtual ~Discretization() = default;

  /// The results depend only on the task and on `hint`, in which the solver leaves a small number for its
  /// next design. It starts at 0, and exact resume has to store it.
  virtual void solve(const Task& task, std::int64_t& hint) = 0;
  virtual Timings timings() const = 0;
};

/// Beside a solver: the program and its libraries, and the buffers of the monitors.
inline constexpr double program_bytes = 38e6;

/// What a solver will need, predicted without allocating.
struct Cost {
  double unknowns = 0;
  double peak_bytes = 0;
  double kept_bytes = 0;                             ///< The part of the peak that is kept between designs.
  double setup_seconds = 0, evaluation_seconds = 0;  ///< On one core.
  double measuring_seconds = 0;                      ///< For the power balance and the views.
};

/// How a TM absorption converges. Its error may fall only as one over the level: smoothed faces absorb in
/// proportion to their thickness, and the field is singular at an absorber's corners.
enum class Absorption { LikeTheRest, Slow, TooSlowToRefine };

/// What is true of a solver whatever it solves.
struct SolverTraits {
  std::string name;             ///< As in `solver.scheme`.
  std::string title;            ///< As in a sentence: "the grid".
  std::string resolution_unit;  ///< Such as "points per wavelength".
  /// What a user can do whose result needs a higher level. A "{}" in it stands for that level.
  std::string remedy;
  Absorption absorption = Absorption::LikeTheRest;
  /// For TE and TM, the power of the level by which the error falls, or a little less. With the default, the
  /// whole difference from a level that is 1.5 times lower counts as the error.
  std::array<double, 2> convergence_rates{std::log(2) / std::log(1.5), std::log(2) / std::log(1.5)};
  /// The paths of the keys that it alone reads. A job that has one gets this solver.
  std::vector<std::string> own_keys{};
  /// Whether its level is the resolution that users see. Jobs then name levels, and nothing chooses leaner
  /// ones.
  bool has_named_levels = false;
  /// The most by which one refinement raises the level. A longer leap is a costly bet on the rate.
  double longest_refinement = 2;
};

/// How badly a solver would converge on what it can take.
enum class Strain { None, RefinesSlowly, Unreliable };

class Solver {
 public:
  explicit Solver(SolverTraits traits) : traits(std::move(traits)) {}
  virtual ~Solver() = default;

  const SolverTraits traits;
  const std::string& name() const { return traits.name; }
  /// Such as "36 points per wavelength".
  std::string describe(double resolution) const;
  std::string remedy(double level) const;
  double convergence_rate(Polarization polarization) const {
    return traits.convergence_rates[static_cast<std::size_t>(polarization)];
  }

  /// Why it cannot solve the setting at this level, if so. The words name the job's key.
  virtual std::optional<std::string> objection(const Setting& setting, double level) const = 0;
  /// A sentence for each reason to doubt a result.
  virtual std::vector<std::string> doubts(const Setting& setting, double level) const = 0;
  virtual Strain strain(const Setting& /*setting*/) const { return Strain::None; }

  /// The level that is expected to give the setting's accuracy.
  virtual double default_level(const Setting& setting) const = 0;
  /// A level as users see it: unknowns for each vacuum wavelength.
  virtual double resolution(const Setting& setting, double level) const = 0;

  /// For solving all lights, with so many different designs among them.
  virtual Cost predict(const Setting& setting, double level, bool gradient, int designs) const = 0;
  virtual std::unique_ptr<Discretization> discretize(Setting setting, double level) const = 0;
};

}  // namespace colonnade

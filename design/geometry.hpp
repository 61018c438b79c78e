// A geometry is the way that a job's section becomes a device: without end along z, repeated along x, or
// turned round an axis. It is made once for a job, by the table in geometries/. This is what the design layer
// asks of it.
#pragma once

#include <string_view>

#include "design/problem.hpp"
#include "monitors/aim.hpp"

namespace colonnade {

/// One case in its geometry: its source, its powers and its perfect lens.
class CaseContext : public Context {
 public:
  /// Checked, and complete. Throws InputError for one that this case cannot give.
  virtual std::vector<Measurement> measurements_of(const Objective& objective) const = 0;
  /// The case's source as a solver takes it, to be measured so.
  virtual Light light(std::vector<Measurement> measurements) const = 0;
  /// Unpolarized light in three dimensions has two coherent parts, and any other light is one. The
  /// measurements of an objective are those of each part in turn, and its score is the mean over the parts.
  virtual std::vector<const Context*> parts() const { return {this}; }
  /// `amplitudes` are those of `measurements_of`.
  Score score(const Objective& objective, const std::vector<Complex>& amplitudes) const;
};

struct DesignedStart;

struct StartChoices {
  std::vector<const DesignedStart*> named;  ///< Those that a region's `start` may name.
  /// A region without a `start` takes the first of these that suits, or else what its kind gives it.
  std::vector<const DesignedStart*> defaults;
};

class DeviceGeometry {
 public:
  virtual ~DeviceGeometry() = default;

  /// As in the table of solvers.
  virtual std::string_view name() const = 0;
  /// As in a sentence: "an axisymmetric job".
  virtual std::string_view title() const = 0;
  virtual Ends ends() const = 0;
  virtual StartChoices starts() const = 0;
  /// The problem and the case must outlive it. Throws InputError for a source that the case cannot have.
  virtual std::unique_ptr<CaseContext> context(const Problem& problem, const Case& which) const = 0;
  /// Throws InputError if its designs can only be simulated.
  virtual void require_gradients() const {}
};

/// Empty for a case without an objective.
std::vector<Measurement> measurements_of(const Problem& problem, const Case& which);

/// Nothing in another geometry, or if the objective has no focus.
std::optional<SpaceAim> space_aim(const Problem& problem, const Case& which);

/// Throws the InputError that a case's source, objective or constraints would throw later, and notes what
/// each objective measures. Solves nothing.
void check_cases(Problem& problem);

}  // namespace colonnade

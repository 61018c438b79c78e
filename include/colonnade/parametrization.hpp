// A parametrization maps design variables v to the edges e of one row of pillars, and pulls the gradient
// back: df/dv_j = sum_i (df/de_i) (de_i/dv_j). Variables are lengths in the job's unit, so that an
// optimizer's step means the same for all of them. It holds no state: the optimizer owns the variables.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "colonnade/types.hpp"

namespace colonnade {

/// The place that a parametrization fills. Optical values are those of the first case.
struct Region {
  Interval x, y;
  double wavelength = 1;  ///< In vacuum.
  Polarization polarization = Polarization::TE;
  Complex pillar_permittivity = 1, gap_permittivity = 1;
  bool mirror = false;  ///< The design must be even in x, and so should the start be.
  /// The phase delay at x that would send the source to the objective's focus. Empty without a focus.
  std::function<double(double)> lens_phase;
  /// What a `file` start has read.
  std::optional<std::vector<double>> file_edges;
  /// If the job has one. The first edge then comes again a period later, and `min_feature` holds for the gap
  /// before it, unless that gap is closed.
  std::optional<double> period{};
  /// Where walls taper: by how much a pillar, and a gap, is narrower at its narrowest than its edges say.
  double width_loss = 0, gap_loss = 0;
  /// In a round job x is the radius, pillars are rings, and an edge at x = 0 is no wall.
  bool axis = false;
};

/// The objective's rate of change for each unit of width of new pillar, at x = first + i * spacing.
/// Inside a pillar, a new gap earns its negative.
struct Sensitivity {
  double first = 0, spacing = 0;
  std::vector<double> values;
  /// At least 1. It rises when a change of topology did harm and was undone: make so many times fewer.
  double caution = 1;
};

/// The variables after a change of topology.
struct Reshaped {
  std::vector<double> variables;
  std::vector<std::int64_t> origins;  ///< For each, its index before the change, or -1 if it is new.
};

class Parametrization {
 public:
  virtual ~Parametrization() = default;

  virtual std::vector<double> start() const = 0;
  /// Left, right, left, right, ..., never falling, and within the region.
  virtual std::vector<double> edges(const std::vector<double>& variables) const = 0;
  virtual std::vector<double> pull_back(const std::vector<double>& variables,
                                        const std::vector<double>& edge_gradient) const = 0;
  /// The nearest allowed variables. Every optimizer calls it after each move.
  virtual std::vector<double> project(const std::vector<double>& variables) const = 0;
  /// A range around each of the allowed `variables`, such that every point of that box is allowed.
  virtual std::vector<Interval> bounds(const std::vector<double>& variables) const = 0;

  /// The least width, and by default the least gap. Colonnade checks it, and keeps it when it rounds the
  /// edges.
  virtual double min_feature() const { return 0; }
  /// Creates and destroys pillars, or returns nothing. Called every few iterations.
  virtual std::optional<Reshaped> reshape(const std::vector<double>& /*variables*/,
                                          const Sensitivity& /*sensitivity*/) const {
    return std::nullopt;
  }
  /// The least gap, where it differs from the least width.
  virtual double min_gap() const { return min_feature(); }
};

}  // namespace colonnade

// Small cases for the monitors to measure. The wavelength is 1.
#pragma once

#include "monitors/monitor.hpp"
#include "solver/grid/field.hpp"
#include "solver/grid/kernel/kernel.hpp"
#include "solver/interface/solved_finite.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade::testing {

struct Case {
  Medium medium;
  Scene scene;
  SourceSpec spec = PlaneWave{};
  Edges edges{};
  Grid grid{};
  std::shared_ptr<const ColumnKernel> kernel{};
  std::shared_ptr<const Source> source{};
  Field field{}, polarization{};

  /// Sets up the grid and the source, with no polarization.
  void lay_out(double resolution);
  /// Seeded noise stands in for the polarization. It radiates into every direction and mode.
  void fill_with_noise(double resolution);
  void solve(double resolution);
  /// Valid until the next call.
  const SolvedFinite& solved() const;

  mutable Setting setting{};
  mutable std::shared_ptr<const SolvedFinite> solution{};
};

inline Shape block(Interval x, Interval y, Complex permittivity) {
  return {Rectangle{x, y}, Permittivity::isotropic(permittivity)};
}

/// A monitor from its keys in a job, without their braces.
Monitor monitor(const std::string& name, const std::string& keys);

/// The norm of the difference in all three components, over the norm of `truth`.
double relative_error(const std::vector<Fields>& values, const std::vector<Fields>& truth);

}  // namespace colonnade::testing

// The grid's side of solver/interface/solver.hpp, for one setting at one resolution. It keeps the kernel, the
// probes and the compressed trees between designs. It factors each design on the right half where the design
// and the light are even, and otherwise on the whole grid.
//
// A measurement is c = c0 + E_meas . chi E. With A the solution for the source sum_i (df/dc_i) E_meas,i, a
// real objective changes by df = 2 Re A . (d chi) E, so a light's gradient costs one more solve with the same
// factors.
#pragma once

#include <array>

#include "solver/grid/domain.hpp"
#include "solver/grid/waves/probe.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {

SolverOptions solver_options(const Setting& setting);

class GridDiscretization final : public Discretization {
 public:
  /// Builds the kernel.
  GridDiscretization(Setting setting, double resolution);

  /// `hint` is how often the last design's factors were enlarged.
  void solve(const Task& task, std::int64_t& hint) override;
  Timings timings() const override;

 private:
  struct ProbePair {
    Probe probe;
    /// Under a mirror: on the right half, this times `sign` stands for the probe's wave on the left half. It
    /// is absent if it is that wave itself.
    std::optional<TiledWave> image{};
    double sign = 1;
  };
  class Factored;

  Domain& domain(bool half);

  Setting setting_;
  SolverOptions options_;
  Grid grid_;
  std::shared_ptr<const ColumnKernel> kernel_;
  bool mirror_;
  std::vector<TiledWave> incident_;                 ///< For each light.
  std::vector<std::vector<ProbePair>> probes_;      ///< For each light.
  std::array<std::unique_ptr<Domain>, 2> domains_;  ///< The whole grid and its right half, made when needed.
  double setup_seconds_ = 0;
  Stage materials_{"materials"}, waves_{"sources and probes"}, gradient_{"gradient"};
};

}  // namespace colonnade

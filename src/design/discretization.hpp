// One wavelength and polarization on one grid. This is the only part of the design layer that handles
// grids, fields and factors: to the rest, a solve is amplitudes, and an adjoint solve is a gradient.
#pragma once

#include <optional>

#include "core/smoother.hpp"
#include "design/engine.hpp"
#include "solver/waves/probe.hpp"

namespace colonnade {

using Probes = std::vector<std::shared_ptr<const Probe>>;

/// The solution for a source.
struct Forward {
  Solution solution;
  std::vector<Complex> amplitudes;
};

/// What the adjoint field A says of an objective f.
struct Backward {
  Edges gradient;
  std::vector<Sensitivity> sensitivities;
  /// 2 Re A . chi r, with r the forward residual: to first order, what f lacks because of a loose solve.
  double correction = 0;
  double error = 0;
  int steps = 0;
};

class Discretization {
 public:
  /// Builds the kernel and compresses it.
  Discretization(Medium medium, Scene scene, double resolution, const Problem& problem,
                 const std::function<void()>& poll);

  static EngineCost predict(const Medium& medium, const Scene& scene, double resolution,
                            const Problem& problem, bool gradient, int solves, int factorizations);

  std::shared_ptr<const Source> source(const SourceSpec& spec) const;
  Probes probes(const std::vector<Measurement>& measurements) const;
  EngineSeconds seconds() const;

  /// A design with its factors, which live as long as it does.
  class Factored {
   public:
    Factored(Discretization& owner, Edges edges, int effort);

    Forward solve(const Source& source, const Probes& probes, const Request& request, std::size_t case_index);
    /// `derivatives` holds df/dc for each probe.
    Backward solve_adjoint(Forward forward, const Probes& probes, const std::vector<Complex>& derivatives,
                           const Request& request);
    int effort() const { return factors_.effort(); }

   private:
    Discretization& owner_;
    Edges edges_;
    Factorization factors_;
  };

 private:
  Field zero_field() const { return {grid_.columns, grid_.slot_count(), precision_for(options_)}; }
  Contrast contrast(const Edges& edges);
  double tolerance(const Request& request) const;

  EngineSeconds seconds_;
  Medium medium_;
  Scene scene_;
  SolverOptions options_;
  Grid grid_;
  std::shared_ptr<const ColumnKernel> kernel_;
  Smoother smoother_;
  Solver solver_;
};

}  // namespace colonnade

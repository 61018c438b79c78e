// One wavelength and polarization on one grid. This is the only part of the design layer that handles
// grids, fields and factors: to the rest, a solve is amplitudes, and an adjoint solve is a gradient.
#pragma once

#include <array>
#include <optional>

#include "design/domain.hpp"
#include "design/engine.hpp"
#include "solver/waves/probe.hpp"

namespace colonnade {

struct ProbePair {
  std::shared_ptr<const Probe> probe;
  /// Under a mirror: on the right half, this times `sign` stands for `probe` on the left half.
  std::shared_ptr<const Probe> image;
  double sign = 1;
};
using Probes = std::vector<ProbePair>;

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
  /// Builds the kernel.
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

    /// An `even` source on an even design is solved on half of the grid. With no more sources
    /// `to_come`, the factors make room for the visitor.
    Forward solve(const Source& source, bool even, const Probes& probes, const Request& request,
                  std::size_t case_index, int to_come);
    /// Follows its `solve`. `derivatives` holds df/dc for each probe. After an even source, the gradient is
    /// right for changes that keep the design even.
    Backward solve_adjoint(Forward forward, const Probes& probes, const std::vector<Complex>& derivatives,
                           const Request& request);
    int effort() const { return factors_ ? factors_->effort() : effort_; }

   private:
    void release();
    void factor(Domain& domain);
    /// What the two halves of the device add to a measurement: probes and their weights.
    std::vector<std::pair<const Probe*, double>> terms(const ProbePair& pair) const;

    Discretization& owner_;
    Edges edges_;
    int effort_;
    Domain* domain_ = nullptr;
    std::optional<Factorization> factors_;
  };

 private:
  Domain& domain(bool half);
  double tolerance(const Request& request) const;

  EngineSeconds seconds_;
  Medium medium_;
  Scene scene_;
  SolverOptions options_;
  Grid grid_;
  std::shared_ptr<const ColumnKernel> kernel_;
  bool mirror_;
  std::array<std::unique_ptr<Domain>, 2> domains_;  ///< The whole grid and its right half, made when needed.
};

}  // namespace colonnade

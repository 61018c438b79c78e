// The objective of a design and its gradient, at one resolution, by the adjoint method.
//
// Each measurement is c = c0 + E_meas . chi E. With A the solution for the source sum_i (df/dc_i) E_meas,i,
//     df = 2 Re A . (d chi) E,
// so the gradient of a case costs one more solve with the same factors.
#pragma once

#include <functional>
#include <memory>

#include "design/problem.hpp"

namespace colonnade {

/// A solved case. It is valid only during the call that receives it.
struct CaseSolution {
  std::size_t index;  ///< In Problem::cases.
  const Medium& medium;
  const Scene& scene;
  const Edges& edges;  ///< With the case's bias.
  const Grid& grid;
  const std::shared_ptr<const ColumnKernel>& kernel;
  const Source& source;
  const Field& field;         ///< E.
  const Field& polarization;  ///< chi E.
};
using CaseVisitor = std::function<void(const CaseSolution&)>;

struct Request {
  bool gradient = false;
  bool sensitivity = false;         ///< Needs `gradient`.
  std::optional<double> tolerance;  ///< No tighter than the problem's final tolerance, which is the default.
  bool smooth_worst = false;        ///< See Evaluation::steering.
  CaseVisitor visit;                ///< Called once for each case, not always in their order.
};

struct CaseResult {
  std::optional<double> objective;
  double error = 0;  ///< The larger relative residual of its solves.
  int steps = 0;     ///< Krylov steps of its solves.
};

struct Evaluation {
  std::optional<double> objective;  ///< Combined. None unless every case has one.
  double steering = 0;  ///< The objective, with the corners of `worst` rounded off if that was asked for.
  double resolution = 0;
  std::vector<CaseResult> cases;
  Edges gradient;                          ///< Of `steering`, with respect to each edge.
  std::vector<Sensitivity> sensitivities;  ///< For each region.
};

/// Wall seconds in each stage, since the engine was made.
struct EngineSeconds {
  StageSeconds solver;
  double setup = 0;  ///< Grids, kernels, sources, probes and compression.
  double materials = 0, waves = 0, gradient = 0;
  EngineSeconds& operator+=(const EngineSeconds& other);
};

/// Compresses once for each wavelength and polarization. Cases that also have the same bias share their
/// factors, and one set of factors is alive at a time. The problem must outlive the engine.
class Engine {
 public:
  /// `poll` is called often, on the caller's thread. It may throw to stop the work.
  /// `damping` is a loss tangent that is added to every shape and pillar.
  Engine(const Problem& problem, double resolution, std::function<void()> poll = {}, double damping = 0);
  ~Engine();

  Evaluation evaluate(const Edges& edges, const Request& request = {});

  double resolution() const;
  EngineSeconds seconds() const;
  /// All that one evaluation passes to the next: the effort of each set of factors.
  const std::vector<std::int64_t>& efforts() const;
  void set_efforts(const std::vector<std::int64_t>& efforts);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// What an engine will need, predicted without allocating.
struct EngineCost {
  double unknowns = 0;  ///< Of the largest grid.
  double peak_bytes = 0;
  double kernel_bytes = 0;                           ///< The part of the peak that each wavelength adds.
  double setup_seconds = 0, evaluation_seconds = 0;  ///< On one core.
};
EngineCost predict_cost(const Problem& problem, double resolution, bool gradient);

/// Throws the InputError that a case's source or objective would throw later. Solves nothing.
void check_cases(const Problem& problem);

/// What each objective would measure, for each case. Empty for a case without an objective.
std::vector<std::vector<Measurement>> measurements_of(const Problem& problem);

}  // namespace colonnade

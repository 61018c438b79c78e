// Solves E = E_inc + T (chi E): compress once, factor for each design, solve for each source.
// The system is complex symmetric, so an adjoint solve is one more solve with the same factors.
#pragma once

#include <functional>
#include <memory>

#include "core/machine/team.hpp"
#include "solver/grid/contrast.hpp"
#include "solver/grid/equation/method.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade {

struct SolverOptions {
  double tolerance = 1e-4;  ///< The tightest that any solve will ask for.
  Method method = Method::Auto;
  std::function<void()> poll;  ///< Called often, on the caller's thread. It may throw to stop the work.
  /// The grid is the right half, from x = 0, of an even device, and every field has an even Ez or Hz.
  bool mirror = false;
  /// Under a larger team, every field and contrast covers only this process's `own_part` of the grid.
  const Team* team = &lone_process;
  double memory_bytes = 0;  ///< The factors are not tightened past this. 0 is half of the machine's memory.
};

Grid own_part(const Grid& grid, const Team& team);

/// The precision of every field that a solver with these options takes and gives.
Precision precision_for(const SolverOptions& options);

/// Seconds spent in each stage.
struct StageSeconds {
  double compression = 0, factorization = 0, tree_solves = 0, products = 0, vectors = 0;
  /// The work done in that time: real operations, or the least bytes that must pass through memory.
  double factor_flops = 0, product_flops = 0, tree_bytes = 0, vector_bytes = 0;
};

struct Solution {
  Field field;
  /// E_inc + T (chi E) - E. With the adjoint field A, dot(A, chi residual) corrects a measurement.
  Field residual;
  double error = 0;  ///< The residual's norm over the incident field's.
  int steps = 0;
};

/// What a solver will need, predicted without building it.
struct SolverCost {
  double factor_bytes = 0, field_bytes = 0;  ///< For the factors, and for one field.
  double kernel_bytes = 0;                   ///< What the solver keeps between designs.
  double solve_bytes = 0;                    ///< Work space of a solve, its result included.
  double setup_seconds = 0, factor_seconds = 0, solve_seconds = 0;  ///< On one core.
};
/// `index` is the highest on the grid. `tolerance` is that of the solves, and no tighter than the options'.
SolverCost predict_cost(const Medium& medium, const Grid& grid, double index, const SolverOptions& options,
                        double tolerance, double slant = 0);

/// The compressed kernel. It is small, and no design enters it.
class VolumeEquation {
 public:
  /// `sample` is a typical material of the device, on any grid window: it guides the reduced basis.
  VolumeEquation(const Medium& medium, const Grid& grid, const ColumnKernel& kernel, const Contrast& sample,
                 SolverOptions options);
  ~VolumeEquation();

  Precision precision() const;
  const StageSeconds& seconds() const;

  struct State;

 private:
  friend class Factorization;
  std::unique_ptr<State> state_;
};

/// The factors for one design. Results depend only on the arguments.
class Factorization {
 public:
  /// Without `enlargements` the factors are the cheapest for the method. Each makes them larger and more
  /// exact.
  Factorization(VolumeEquation& solver, Contrast contrast, int enlargements = 0);
  ~Factorization();

  /// Enlarges the factors where it must, and throws RunError if the tolerance is still out of reach. It also
  /// does where that pays over the `later_solves` that will use them.
  Solution solve(Field incident, double tolerance, int later_solves = 0);

  const Contrast& contrast() const;
  /// To start the next design with. Exact resume has to store it.
  int enlargements() const;

  struct State;

 private:
  std::unique_ptr<State> state_;
};

}  // namespace colonnade

// Solves E = E_inc + T (chi E): compress once, factor for each design, solve for each source.
// The system is complex symmetric, so an adjoint solve is one more solve with the same factors.
#pragma once

#include <functional>
#include <memory>

#include "core/machine/team.hpp"
#include "solver/grid/contrast.hpp"
#include "solver/grid/hbs/partition.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade {

enum class Method { Auto, Iterative, Direct, Preconditioned };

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

class ApproximateInverse;
class Formulation;

/// The memory and the real operations of a factorization, for each column.
struct FactorCost {
  double bytes = 0, flops = 0;
};

/// The compressed kernel. It is small, and no design enters it.
class VolumeEquation {
 public:
  /// `sample` is a typical material of the device, on any grid window: it guides the reduced basis.
  VolumeEquation(const Medium& medium, const Grid& grid, const ColumnKernel& kernel, const Contrast& sample,
                 SolverOptions options);
  ~VolumeEquation();

  Precision precision() const { return precision_for(options_); }
  const StageSeconds& seconds() const { return seconds_; }

 private:
  friend class Factorization;
  FactorCost plan(int size);
  double columns_per_process() const { return static_cast<double>(partition_.total) / options_.team->size(); }

  SolverOptions options_;
  hbs::Partition partition_;
  std::unique_ptr<Formulation> formulation_;
  int first_size_ = 0;
  StageSeconds seconds_;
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

  const Contrast& contrast() const { return contrast_; }
  /// To start the next design with. Exact resume has to store it.
  int enlargements() const { return size_ - solver_.first_size_; }

 private:
  void factor();
  /// Returns false, and changes nothing, if the factors can become no larger.
  bool enlarge();
  double field_bytes() const;
  Field precondition(const Field& residual, Field& scratch);
  /// image = direction - T (chi direction).
  void multiply(const Field& direction, Field& image);

  VolumeEquation& solver_;
  Contrast contrast_;
  int size_;  ///< Among tuning::factor_sizes.
  FactorCost cost_;
  std::unique_ptr<ApproximateInverse> factors_;  ///< Null for plain iteration.
};

}  // namespace colonnade

// Solves E = E_inc + T (chi E): compress once, factor for each design, solve for each source.
// The system is complex symmetric, so an adjoint solve is one more solve with the same factors.
#pragma once

#include <functional>
#include <memory>

#include "core/machine/team.hpp"
#include "solver/grid/contrast.hpp"
#include "solver/grid/hbs/basis.hpp"
#include "solver/grid/hbs/tree.hpp"
#include "solver/grid/kernel/kernel.hpp"
#include "solver/interface/solver.hpp"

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

/// The memory and the real operations of a factorization, for each column.
struct FactorCost {
  double bytes = 0, flops = 0;
};

/// About (I - T chi)^-1, for one design.
class ApproximateInverse {
 public:
  virtual ~ApproximateInverse() = default;
  /// All three fields have the same shape.
  virtual void apply(const Field& incident, Field& field, Field& scratch) const = 0;
};

/// What the solver needs of a compressed kernel: its product, and factors in a few sizes. A formulation
/// chooses the unknowns that the tree works on: the field itself, or in TM the scalar Hz.
class Formulation {
 public:
  virtual ~Formulation() = default;

  /// Replaces a polarization on our columns by the field that the whole device's sets up there.
  virtual void multiply(Field& values) const = 0;
  /// Real operations of `multiply`, for each column.
  virtual double product_flops() const = 0;

  /// Reduces the tree for one of tuning::factor_sizes, unless that was done before.
  virtual FactorCost plan(int size) = 0;
  /// The size must have been planned. The contrast must outlive the result.
  virtual std::unique_ptr<ApproximateInverse> factor(const Contrast& contrast, int size) const = 0;
};

/// Only the options must outlive a formulation.
struct FormulationInputs {
  const Medium& medium;
  const Grid& grid;
  const ColumnKernel& kernel;
  hbs::TypicalSources sources;
  const SolverOptions& options;
  hbs::Partition partition;
};

/// The tree holds T.
std::unique_ptr<Formulation> make_field_formulation(const FormulationInputs& inputs);
/// The tree holds the G of the kernel's curl form.
std::unique_ptr<Formulation> make_curl_formulation(const FormulationInputs& inputs);

/// The compressed kernel. It is small, and no design enters it.
class VolumeEquation {
 public:
  /// `sample` is a typical material of the device, on any grid window: it guides the reduced basis.
  VolumeEquation(const Medium& medium, const Grid& grid, const ColumnKernel& kernel, const Contrast& sample,
                 SolverOptions options);

  Precision precision() const { return precision_for(options_); }
  Timings timings() const { return {0, {factorization_, tree_solves_, products_, vectors_}}; }

 private:
  friend class Factorization;
  double columns_per_process() const { return static_cast<double>(partition_.total) / options_.team->size(); }

  SolverOptions options_;
  hbs::Partition partition_;
  std::unique_ptr<Formulation> formulation_;
  int first_size_ = 0;
  Stage factorization_{"factorization"}, tree_solves_{"tree solves"}, products_{"full products"},
      vectors_{"Krylov vectors"};
};

/// The factors for one design. Results depend only on the arguments.
class Factorization {
 public:
  /// Without `enlargements` the factors are the cheapest for the method. Each makes them larger and more
  /// exact.
  Factorization(VolumeEquation& solver, Contrast contrast, int enlargements = 0);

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

// What the solver needs of a compressed kernel: its product, and factors in a few sizes. A formulation
// chooses the unknowns that the tree works on: the field itself, or in TM the scalar Hz.
#pragma once

#include <memory>

#include "solver/grid/equation/equation.hpp"
#include "solver/grid/hbs/basis.hpp"
#include "solver/grid/hbs/partition.hpp"

namespace colonnade {

/// About (I - T chi)^-1, for one design.
class ApproximateInverse {
 public:
  virtual ~ApproximateInverse() = default;
  /// All three fields have the same shape.
  virtual void apply(const Field& incident, Field& field, Field& scratch) const = 0;
};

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

}  // namespace colonnade

#include "solver/grid/equation/equation.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>

#include "colonnade/errors.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/grid/equation/formulation.hpp"
#include "solver/grid/equation/iteration.hpp"
#include "solver/grid/equation/tuning.hpp"
#include "solver/grid/hbs/basis.hpp"
#include "solver/grid/seam.hpp"

namespace colonnade {
namespace {

constexpr int no_factors = -1, largest_size = tuning::factor_sizes.size() - 1;
constexpr Index columns_per_task = 512;

}  // namespace

Precision precision_for(const SolverOptions& options) {
  const bool exact = options.tolerance < tuning::finest_single_tolerance || options.method == Method::Direct;
  return exact ? Precision::Double : Precision::Single;
}

Grid own_part(const Grid& grid, const Team& team) {
  const hbs::Partition partition(grid.columns, team);
  return grid.window(partition.first, partition.columns);
}

struct VolumeEquation::State {
  State(const Medium& medium, const Grid& grid, const ColumnKernel& kernel, const Contrast& sample,
        SolverOptions given)
      : options(std::move(given)), precision(precision_for(options)), partition(grid.columns, *options.team) {
    if (!options.poll) options.poll = [] {};
    if (options.memory_bytes == 0) {
      options.memory_bytes = 0.5 * static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
      options.memory_bytes = options.team->agree(options.memory_bytes / options.team->size_on_this_machine());
    }
    const FormulationInputs inputs{medium, grid, kernel, {medium, grid, sample.diagonal}, options, partition};
    const double contrast = inputs.sources.largest_contrast;
    formulation = kernel.curl_form() ? make_curl_formulation(inputs) : make_field_formulation(inputs);

    // Where a wave gains under a radian in crossing the whole device, plain iteration converges at once.
    const double phase = contrast * medium.wavenumber() * grid.spacing * static_cast<double>(grid.columns);
    const bool weak = options.method == Method::Auto && contrast > 0 && phase < 1;
    first_size = options.method == Method::Direct              ? largest_size
                 : options.method == Method::Iterative || weak ? no_factors
                                                               : 0;
  }

  FactorCost plan(int size) {
    const Stopwatch stopwatch(seconds.compression);
    return formulation->plan(size);
  }

  SolverOptions options;
  Precision precision;
  hbs::Partition partition;
  std::unique_ptr<Formulation> formulation;
  int first_size = 0;
  StageSeconds seconds;
};

VolumeEquation::VolumeEquation(const Medium& medium, const Grid& grid, const ColumnKernel& kernel,
                               const Contrast& sample, SolverOptions options) {
  double seconds = 0;
  {
    const Stopwatch stopwatch(seconds);
    state_ = std::make_unique<State>(medium, grid, kernel, sample, std::move(options));
  }
  state_->seconds.compression = seconds;
}

VolumeEquation::~VolumeEquation() = default;

Precision VolumeEquation::precision() const {
  return state_->precision;
}

const StageSeconds& VolumeEquation::seconds() const {
  return state_->seconds;
}

struct Factorization::State final : Operator, Preconditioner {
  State(VolumeEquation::State& solver, Contrast contrast, int size)
      : solver(solver), contrast(std::move(contrast)), size(size) {}

  VolumeEquation::State& solver;
  Contrast contrast;
  int size;  ///< Among tuning::factor_sizes.
  FactorCost cost;
  std::unique_ptr<ApproximateInverse> factors;

  void factor() {
    factors.reset();
    if (size == no_factors) return;
    cost = solver.plan(size);
    const Stopwatch stopwatch(solver.seconds.factorization);
    solver.seconds.factor_flops += cost.flops * columns_each();
    factors = solver.formulation->factor(contrast, size);
  }

  double columns_each() const {
    return static_cast<double>(solver.partition.total) / solver.options.team->size();
  }

  double field_bytes() const {
    return columns_each() * contrast.diagonal.slots() * (solver.precision == Precision::Single ? 8 : 16);
  }

  bool is_identity() const override { return size == no_factors; }

  bool strengthen() override {
    if (size == largest_size || solver.plan(size + 1).bytes * columns_each() >= solver.options.memory_bytes)
      return false;
    ++size;
    factor();
    return true;
  }

  Field direction(const Field& residual, Field& scratch) override {
    if (is_identity()) return residual.copy();
    const Stopwatch stopwatch(solver.seconds.tree_solves);
    Field found(residual.columns(), residual.slots(), solver.precision);
    factors->apply(residual, found, scratch);
    solver.seconds.tree_bytes += 2 * cost.bytes * columns_each() + 4 * field_bytes();
    return found;
  }

  /// z - T (chi z).
  void apply(const Field& direction, Field& image) override {
    const Stopwatch stopwatch(solver.seconds.products);
    parallel_for(image.columns(), columns_per_task,
                 [&](Index begin, Index end) { contrast.polarize(direction, begin, end, image); });
    polarize_seams(*solver.options.team, contrast, direction, image);
    solver.formulation->multiply(image);
    solver.seconds.product_flops += solver.formulation->product_flops() * columns_each();
    with_real(solver.precision, [&]<class Real>(Real) {
      const auto* z = reinterpret_cast<const Real*>(direction.data<Real>());
      auto* w = reinterpret_cast<Real*>(image.data<Real>());
      parallel_for(2 * image.size(), columns_per_task * image.slots(), [=](Index begin, Index end) {
#pragma omp simd
        for (Index i = begin; i < end; ++i) w[i] = z[i] - w[i];
      });
    });
  }
};

Factorization::Factorization(VolumeEquation& solver, Contrast contrast, int enlargements)
    : state_(std::make_unique<State>(
          *solver.state_, std::move(contrast),
          std::clamp(solver.state_->first_size + enlargements, no_factors, largest_size))) {
  state_->factor();
}

Factorization::~Factorization() = default;

const Contrast& Factorization::contrast() const {
  return state_->contrast;
}

int Factorization::enlargements() const {
  return state_->size - state_->solver.first_size;
}

Solution Factorization::solve(Field incident, double tolerance, int later_solves) {
  State& state = *state_;
  VolumeEquation::State& solver = state.solver;
  Krylov krylov(std::move(incident), tuning::krylov_depth(state.field_bytes()), *solver.options.team);
  if (std::isnan(krylov.error())) throw RunError("the incident field is not finite");

  const IterationCount count =
      iterate(krylov, state, state, tolerance, solver.options.poll, solver.seconds.vectors);
  if (!count.converged) {
    throw RunError(fmt::format(
        "the linear solve did not converge: its error is {:.2g} after {} steps, and the tolerance is {:.2g}. "
        "{}",
        krylov.error(), count.steps, tolerance,
        state.size == largest_size ? "The device may be at a very sharp resonance, or have gain or a metal"
                                   : "Tighter factors would not fit in memory"));
  }
  if (tuning::pays_to_enlarge(count.steps_since_strengthened, later_solves) && !state.is_identity())
    state.strengthen();
  const Stopwatch stopwatch(solver.seconds.vectors);
  auto [field, residual] = krylov.finish();
  solver.seconds.vector_bytes += krylov.field_passes() * state.field_bytes();
  return {std::move(field), std::move(residual), krylov.error(), count.steps};
}

}  // namespace colonnade

#include "solver/solver.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <optional>
#include <variant>

#include "colonnade/errors.hpp"
#include "core/parallel.hpp"
#include "core/seam.hpp"
#include "core/stopwatch.hpp"
#include "solver/hbs/basis.hpp"
#include "solver/hbs/compression.hpp"
#include "solver/hbs/factors.hpp"
#include "solver/hbs/product.hpp"
#include "solver/hbs/reduction.hpp"
#include "solver/iteration.hpp"
#include "solver/tuning.hpp"

namespace colonnade {
namespace {

constexpr int no_factors = -1, top_rung = tuning::ladder.size() - 1;
constexpr Index columns_per_task = 512;

template <template <class> class Kind>
using EitherPrecision = std::variant<std::monostate, Kind<float>, Kind<double>>;

}  // namespace

Precision precision_for(const SolverOptions& options) {
  const bool exact = options.tolerance < tuning::finest_single_tolerance || options.method == Method::Direct;
  return exact ? Precision::Double : Precision::Single;
}

Grid own_part(const Grid& grid, const Team& team) {
  const hbs::Partition partition(grid.columns, team);
  return grid.window(partition.first, partition.columns);
}

struct Solver::State {
  State(const Medium& medium, const Grid& grid, const ColumnKernel& kernel, const Contrast& sample,
        SolverOptions given)
      : options(std::move(given)),
        precision(precision_for(options)),
        partition(grid.columns, *options.team),
        basis(medium, grid, kernel, sample),
        strength(std::max(1.0, basis.largest_contrast())) {
    if (!options.poll) options.poll = [] {};
    if (options.memory_bytes == 0) {
      options.memory_bytes = 0.5 * static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
      options.memory_bytes = options.team->agree(options.memory_bytes / options.team->size_on_this_machine());
    }
    const double fineness = std::max(1.0, medium.wavelength / grid.spacing / tuning::usual_resolution);
    tree = hbs::compress(grid, kernel, tuning::compression_share * options.tolerance / (strength * fineness),
                         options.mirror, options.poll);
    with_real(precision, [&]<class Real>(Real) { product.emplace<hbs::Product<Real>>(tree, partition); });

    // Where a wave gains under a radian in crossing the whole device, plain iteration converges at once.
    const double phase =
        basis.largest_contrast() * medium.wavenumber() * grid.spacing * static_cast<double>(grid.columns);
    const bool weak = options.method == Method::Auto && basis.largest_contrast() > 0 && phase < 1;
    first_rung = options.method == Method::Direct              ? top_rung
                 : options.method == Method::Iterative || weak ? no_factors
                                                               : 0;
  }

  /// Plans are made when first needed, and then kept.
  template <class Real>
  const hbs::Plan<Real>& plan(int rung) {
    if (plans[rung].index() == 0) {
      const Stopwatch stopwatch(seconds.compression);
      const double slack = basis.local().empty() ? 1 : tuning::tm_loss_factor;
      const hbs::Matrix profiles = basis.profiles(slack * tuning::ladder[rung].profile_loss);
      const double wanted =
          std::max(tuning::ladder[rung].port_tolerance, tuning::compression_share * options.tolerance);
      const double tolerance = std::max(wanted / strength, tuning::finest_port_tolerance);
      plans[rung].emplace<hbs::Plan<Real>>(hbs::reduce(tree, profiles, tolerance), profiles, basis.local(),
                                           tolerance);
    }
    return std::get<hbs::Plan<Real>>(plans[rung]);
  }

  SolverOptions options;
  Precision precision;
  hbs::Partition partition;
  hbs::ProfileBasis basis;
  double strength;  ///< Errors in T matter in proportion to the contrast.
  hbs::Tree tree;
  EitherPrecision<hbs::Product> product;
  std::array<EitherPrecision<hbs::Plan>, tuning::ladder.size()> plans;
  int first_rung = 0;
  StageSeconds seconds;
};

Solver::Solver(const Medium& medium, const Grid& grid, const ColumnKernel& kernel, const Contrast& sample,
               SolverOptions options) {
  double seconds = 0;
  {
    const Stopwatch stopwatch(seconds);
    state_ = std::make_unique<State>(medium, grid, kernel, sample, std::move(options));
  }
  state_->seconds.compression = seconds;
}

Solver::~Solver() = default;

Precision Solver::precision() const {
  return state_->precision;
}

const StageSeconds& Solver::seconds() const {
  return state_->seconds;
}

struct Factorization::State final : Operator, Preconditioner {
  State(Solver::State& solver, Contrast contrast, int rung)
      : solver(solver), contrast(std::move(contrast)), rung(rung) {}

  Solver::State& solver;
  Contrast contrast;
  int rung;
  EitherPrecision<hbs::Factors> factors;

  void factor() {
    factors = std::monostate{};
    if (rung == no_factors) return;
    with_real(solver.precision, [&]<class Real>(Real) {
      const hbs::Plan<Real>& plan = solver.plan<Real>(rung);
      const Stopwatch stopwatch(solver.seconds.factorization);
      solver.seconds.factor_flops += plan.factor_flops_per_column() * columns_each();
      factors.emplace<hbs::Factors<Real>>(plan, solver.partition, contrast, solver.options.poll);
    });
  }

  double columns_each() const {
    return static_cast<double>(solver.partition.total) / solver.options.team->size();
  }

  double field_bytes() const {
    return columns_each() * contrast.diagonal.slots() * (solver.precision == Precision::Single ? 8 : 16);
  }

  bool is_identity() const override { return rung == no_factors; }

  bool strengthen() override {
    const bool fits = rung < top_rung && with_real(solver.precision, [&]<class Real>(Real) {
                        return solver.plan<Real>(rung + 1).factor_bytes_per_column() * columns_each() <
                               solver.options.memory_bytes;
                      });
    if (!fits) return false;
    ++rung;
    factor();
    return true;
  }

  Field direction(const Field& residual, Field& scratch) override {
    if (is_identity()) return residual.copy();
    const Stopwatch stopwatch(solver.seconds.tree_solves);
    Field found(residual.columns(), residual.slots(), solver.precision);
    with_real(solver.precision, [&]<class Real>(Real) {
      std::get<hbs::Factors<Real>>(factors).solve(residual, found, scratch);
      solver.seconds.tree_bytes +=
          2 * solver.plan<Real>(rung).factor_bytes_per_column() * columns_each() + 4 * field_bytes();
    });
    return found;
  }

  /// z - T (chi z).
  void apply(const Field& direction, Field& image) override {
    const Stopwatch stopwatch(solver.seconds.products);
    parallel_for(image.columns(), columns_per_task,
                 [&](Index begin, Index end) { contrast.polarize(direction, begin, end, image); });
    polarize_seams(*solver.options.team, contrast, direction, image);
    with_real(solver.precision, [&]<class Real>(Real) {
      const auto& product = std::get<hbs::Product<Real>>(solver.product);
      product.apply(image.data<Real>());
      solver.seconds.product_flops += product.flops_per_column() * columns_each();
      const auto* z = reinterpret_cast<const Real*>(direction.data<Real>());
      auto* w = reinterpret_cast<Real*>(image.data<Real>());
      parallel_for(2 * image.size(), columns_per_task * image.slots(), [=](Index begin, Index end) {
#pragma omp simd
        for (Index i = begin; i < end; ++i) w[i] = z[i] - w[i];
      });
    });
  }
};

Factorization::Factorization(Solver& solver, Contrast contrast, int effort)
    : state_(std::make_unique<State>(*solver.state_, std::move(contrast),
                                     std::clamp(solver.state_->first_rung + effort, no_factors, top_rung))) {
  state_->factor();
}

Factorization::~Factorization() = default;

const Contrast& Factorization::contrast() const {
  return state_->contrast;
}

int Factorization::effort() const {
  return state_->rung - state_->solver.first_rung;
}

Solution Factorization::solve(Field incident, double tolerance, int to_come) {
  State& state = *state_;
  Solver::State& solver = state.solver;
  Krylov krylov(std::move(incident), tuning::krylov_depth(state.field_bytes()), *solver.options.team);
  if (std::isnan(krylov.error())) throw RunError("the incident field is not finite");

  const IterationCount count = iterate(krylov, state, state, tolerance, tuning::patience(state.field_bytes()),
                                       solver.options.poll, solver.seconds.vectors);
  if (!count.converged) {
    throw RunError(fmt::format(
        "the linear solve did not converge: its error is {:.2g} after {} steps, and the tolerance is {:.2g}. "
        "{}",
        krylov.error(), count.steps, tolerance,
        state.rung == top_rung ? "The device may be at a very sharp resonance, or have gain or a metal"
                               : "Tighter factors would not fit in memory"));
  }
  if (tuning::pays_to_climb(count.steps_since_strengthened, to_come) && !state.is_identity())
    state.strengthen();
  const Stopwatch stopwatch(solver.seconds.vectors);
  auto [field, residual] = krylov.finish();
  solver.seconds.vector_bytes += krylov.field_passes() * state.field_bytes();
  return {std::move(field), std::move(residual), krylov.error(), count.steps};
}

}  // namespace colonnade

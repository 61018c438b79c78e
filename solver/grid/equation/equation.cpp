#include "solver/grid/equation/equation.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>

#include "colonnade/errors.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/grid/equation/krylov.hpp"
#include "solver/grid/equation/tuning.hpp"

namespace colonnade {
namespace {

constexpr int no_factors = -1, largest_size = tuning::factor_sizes.size() - 1;
constexpr Index columns_per_task = 512;

/// Whether the last steps' rate would reach the tolerance before larger factors had paid for themselves.
bool promising(const std::vector<double>& errors, double tolerance) {
  constexpr Index span = 4;
  if (std::ssize(errors) <= span) return true;
  const double rate = std::pow(errors.back() / errors.end()[-1 - span], 1.0 / span);
  return errors.back() * std::pow(rate, tuning::steps_worth_larger_factors) < tolerance;
}

}  // namespace

Precision precision_for(const SolverOptions& options) {
  const bool exact = options.tolerance < tuning::finest_single_tolerance || options.method == Method::Direct;
  return exact ? Precision::Double : Precision::Single;
}

Grid own_part(const Grid& grid, const Team& team) {
  const hbs::Partition partition(grid.columns, team);
  return grid.window(partition.first, partition.columns);
}

VolumeEquation::VolumeEquation(const Medium& medium, const Grid& grid, const ColumnKernel& kernel,
                               const Contrast& sample, SolverOptions options)
    : options_(std::move(options)), partition_(grid.columns, *options_.team) {
  if (!options_.poll) options_.poll = [] {};
  if (options_.memory_bytes == 0) {
    const auto machine_bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
    options_.memory_bytes = options_.team->agree(machine_bytes / 2 / options_.team->size_on_this_machine());
  }
  const FormulationInputs inputs{medium, grid, kernel, {medium, grid, sample.diagonal}, options_, partition_};
  formulation_ = kernel.curl_form() ? make_curl_formulation(inputs) : make_field_formulation(inputs);

  // Where a wave gains under a radian in crossing the whole device, plain iteration converges at once.
  const double contrast = inputs.sources.largest_contrast;
  const double phase = contrast * medium.wavenumber() * grid.spacing * static_cast<double>(grid.columns);
  const bool weak = options_.method == Method::Auto && contrast > 0 && phase < 1;
  if (options_.method == Method::Iterative || weak) first_size_ = no_factors;
  if (options_.method == Method::Direct) first_size_ = largest_size;
}

Factorization::Factorization(VolumeEquation& solver, Contrast contrast, int enlargements)
    : solver_(solver),
      contrast_(std::move(contrast)),
      size_(std::clamp(solver.first_size_ + enlargements, no_factors, largest_size)) {
  if (size_ != no_factors) factor();
}

void Factorization::factor() {
  factors_.reset();
  cost_ = solver_.formulation_->plan(size_);
  const Stopwatch stopwatch(solver_.factorization_.seconds);
  solver_.factorization_.flops += cost_.flops * solver_.columns_per_process();
  factors_ = solver_.formulation_->factor(contrast_, size_);
}

bool Factorization::enlarge() {
  if (size_ == largest_size || solver_.formulation_->plan(size_ + 1).bytes * solver_.columns_per_process() >=
                                   solver_.options_.memory_bytes)
    return false;
  ++size_;
  factor();
  return true;
}

double Factorization::field_bytes() const {
  const int value_bytes = solver_.precision() == Precision::Single ? 8 : 16;
  return solver_.columns_per_process() * contrast_.diagonal.slots() * value_bytes;
}

Field Factorization::precondition(const Field& residual, Field& scratch) {
  if (!factors_) return residual.copy();
  const Stopwatch stopwatch(solver_.tree_solves_.seconds);
  Field found(residual.columns(), residual.slots(), residual.precision());
  factors_->apply(residual, found, scratch);
  solver_.tree_solves_.bytes += 2 * cost_.bytes * solver_.columns_per_process() + 4 * field_bytes();
  return found;
}

void Factorization::multiply(const Field& direction, Field& image) {
  const Stopwatch stopwatch(solver_.products_.seconds);
  parallel_for(image.columns(), columns_per_task,
               [&](Index begin, Index end) { contrast_.polarize(direction, begin, end, image); });
  polarize_seams(*solver_.options_.team, contrast_, direction, image);
  solver_.formulation_->multiply(image);
  solver_.products_.flops += solver_.formulation_->product_flops() * solver_.columns_per_process();
  with_real(image.precision(), [&]<class Real>(Real) {
    const auto* z = reinterpret_cast<const Real*>(direction.data<Real>());
    auto* w = reinterpret_cast<Real*>(image.data<Real>());
    parallel_for(2 * image.size(), columns_per_task * image.slots(), [=](Index begin, Index end) {
#pragma omp simd
      for (Index i = begin; i < end; ++i) w[i] = z[i] - w[i];
    });
  });
}

Solution Factorization::solve(Field incident, double tolerance, int later_solves) {
  Krylov krylov(std::move(incident), tuning::krylov_depth(field_bytes()), *solver_.options_.team);
  if (std::isnan(krylov.error())) throw RunError("the incident field is not finite");
  int steps = 0;
  std::vector<double> errors;  // Since the factors last grew.
  const auto step = [&] {
    const Field& residual = krylov.residual();
    Field image(residual.columns(), residual.slots(), residual.precision());
    Field direction = precondition(residual, image);
    multiply(direction, image);
    const Stopwatch stopwatch(solver_.vectors_.seconds);
    return krylov.step(std::move(direction), std::move(image));
  };
  while (krylov.error() > tolerance) {
    solver_.options_.poll();
    const bool useful = step();
    ++steps;
    errors.push_back(krylov.error());
    if (krylov.error() <= tolerance) break;

    const bool spent =
        !useful || std::ssize(errors) >= (factors_ ? tuning::most_steps : tuning::most_steps_without_factors);
    if ((spent || (factors_ && !promising(errors, tolerance))) && enlarge()) {
      errors.clear();
    } else if (spent) {
      throw RunError(fmt::format(
          "the linear solve did not converge: its error is {:.2g} after {} steps, "
          "and the tolerance is {:.2g}. {}",
          krylov.error(), steps, tolerance,
          size_ == largest_size ? "The device may be at a very sharp resonance, or have gain or a metal"
                                : "Tighter factors would not fit in memory"));
    }
  }
  if (factors_ && tuning::pays_to_enlarge(std::ssize(errors), later_solves)) enlarge();
  const Stopwatch stopwatch(solver_.vectors_.seconds);
  auto [field, residual] = krylov.finish();
  solver_.vectors_.bytes += krylov.field_passes() * field_bytes();
  return {std::move(field), std::move(residual), krylov.error(), steps};
}

}  // namespace colonnade

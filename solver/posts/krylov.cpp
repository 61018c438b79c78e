#include "solver/posts/krylov.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "colonnade/errors.hpp"
#include "core/algebra/dense.hpp"
#include "core/machine/buffer.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"

namespace colonnade::posts {
namespace {

/// Vectors are taken as real numbers, in runs that stay in the first cache while the whole basis passes.
constexpr Index run_length = 2048, runs_per_task = 16;
/// Independent sums, enough to hide the latency of the widest vector unit. Vectors are padded to a multiple.
constexpr Index sum_count = 32;

/// The sums of v a and of v b.
template <class Real>
COLONNADE_WIDE Complex two_dots(const Real* v, const Real* a, const Real* b, Index count) noexcept {
  Real first[sum_count] = {}, second[sum_count] = {};
  for (Index i = 0; i < count; i += sum_count) {
#pragma GCC unroll 32
    for (Index k = 0; k < sum_count; ++k) {
      first[k] += v[i + k] * a[i + k];
      second[k] += v[i + k] * b[i + k];
    }
  }
  Real re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
  for (Index k = 0; k < sum_count; ++k) {
    re += first[k];
    im += second[k];
  }
  return {re, im};
}

/// a += Re(factor) v, and b += Im(factor) v.
template <class Real>
COLONNADE_WIDE void two_sums(const Real* v, Complex factor, Real* a, Real* b, Index count) noexcept {
  const auto re = static_cast<Real>(factor.real()), im = static_cast<Real>(factor.imag());
#pragma omp simd
  for (Index i = 0; i < count; ++i) {
    a[i] += re * v[i];
    b[i] += im * v[i];
  }
}

/// The vectors of the Arnoldi process. Each is `length` real numbers, of which the padding is zero.
template <class Real>
class KrylovBasis {
 public:
  explicit KrylovBasis(Index length) : length_(length) {}

  void clear() { count_ = 0; }
  /// Scales w, and keeps it.
  void append(Real* w, double factor) {
    if (count_ == std::ssize(vectors_)) vectors_.push_back(Buffer::uncleared(length_ * sizeof(Real)));
    Real* kept = vectors_[count_++].template as<Real>();
    for_runs([&](Index at, Index count) {
#pragma omp simd
      for (Index i = at; i < at + count; ++i) kept[i] = w[i] *= static_cast<Real>(factor);
    });
  }
  /// v^H w for each v.
  Vector project(const Real* w) const {
    Matrix parts(ceil_div(length_, run_length * runs_per_task), count_);
    for_runs([&](Index at, Index count) {
      alignas(64) Real turned[run_length];
      for (Index i = 0; i < count; i += 2) {
        turned[i] = w[at + i + 1];
        turned[i + 1] = -w[at + i];
      }
      Complex* sums = parts[at / (run_length * runs_per_task)];
      for (Index j = 0; j < count_; ++j)
        sums[j] += two_dots(vectors_[j].template as<Real>() + at, w + at, turned, count);
    });
    Vector sums(count_);
    for (Index task = 0; task < parts.rows(); ++task)
      for (Index j = 0; j < count_; ++j) sums[j] += parts[task][j];
    return sums;
  }
  /// w += sign times the sum of factor v. Returns the new |w|.
  double combine(const Vector& factors, double sign, Real* w) const {
    std::vector<double> squares(ceil_div(length_, run_length * runs_per_task));
    for_runs([&](Index at, Index count) {
      alignas(64) Real turned[run_length];
      std::fill_n(turned, count, 0);
      for (Index j = 0; j < std::ssize(factors); ++j)
        two_sums(vectors_[j].template as<Real>() + at, sign * factors[j], w + at, turned, count);
      for (Index i = 0; i < count; i += 2) {
        w[at + i] -= turned[i + 1];
        w[at + i + 1] += turned[i];
      }
      squares[at / (run_length * runs_per_task)] += two_dots(w + at, w + at, w + at, count).real();
    });
    return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
  }

 private:
  template <class Body>
  void for_runs(const Body& body) const {
    parallel_for(length_, run_length * runs_per_task, [&](Index begin, Index end) {
      for (Index at = begin; at < end; at += run_length) body(at, std::min(run_length, end - at));
    });
  }

  Index length_, count_ = 0;
  std::vector<Buffer> vectors_;
};

/// The y with the least |first e_1 - H y|, for a Hessenberg matrix H that grows by columns.
class LeastResidual {
 public:
  explicit LeastResidual(double first) : side_{first} {}

  double residual() const { return std::abs(side_.back()); }
  void add_column(Vector column, double below) {
    for (std::size_t i = 0; i < rotations_.size(); ++i) {
      const auto [c, s] = rotations_[i];
      const Complex upper = std::conj(c) * column[i] + s * column[i + 1];
      column[i + 1] = c * column[i + 1] - s * column[i];
      column[i] = upper;
    }
    const double size = std::hypot(std::abs(column.back()), below);
    rotations_.emplace_back(column.back() / size, below / size);
    column.back() = size;
    side_.push_back(-rotations_.back().second * side_.back());
    side_[side_.size() - 2] *= std::conj(rotations_.back().first);
    columns_.push_back(std::move(column));
  }
  Vector solution() const {
    Vector y(side_.begin(), side_.end() - 1);
    for (Index j = std::ssize(y) - 1; j >= 0; --j) {
      y[j] /= columns_[j][j];
      for (Index i = 0; i < j; ++i) y[i] -= columns_[j][i] * y[j];
    }
    return y;
  }

 private:
  Vector side_;
  std::vector<Vector> columns_;
  std::vector<std::pair<Complex, double>> rotations_;
};

}  // namespace

template <class Real>
KrylovSummary solve_iteratively(const LinearSystem<Real>& system, std::span<const std::complex<Real>> b,
                                std::span<std::complex<Real>> x, const KrylovOptions& options) {
  using Value = std::complex<Real>;
  constexpr double least_basis = 4, work_vectors = 2;
  const Index size = std::ssize(b), length = ceil_div(2 * size, sum_count) * sum_count;
  const double bytes = static_cast<double>(length) * sizeof(Real);
  const double room = std::min(std::max(least_basis, options.bytes / bytes - work_vectors), 1.0 * size);
  Buffer first(length * sizeof(Real)), second(length * sizeof(Real));
  std::span<Value> w(first.as<Value>(), size), spare(second.as<Value>(), size);
  const auto reals = [](std::span<Value> values) { return reinterpret_cast<Real*>(values.data()); };
  const auto for_each = [&](const auto& body) {
    parallel_for(size, run_length * runs_per_task, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) body(i);
    });
  };
  const auto map = [&](const typename LinearSystem<Real>::Map& by) {
    if (!by) return;
    by(w, spare);
    std::swap(w, spare);
  };
  KrylovBasis<Real> basis(length);
  for_each([&](Index i) { w[i] = b[i]; });
  const double load = basis.combine({}, 1, reals(w));
  if (load == 0) {
    std::fill(x.begin(), x.end(), Value{});
    return {};
  }
  KrylovSummary summary;
  bool guessed = std::any_of(x.begin(), x.end(), [](Value value) { return value != Value{}; });
  for (double before = std::numeric_limits<double>::infinity();; guessed = true) {
    if (guessed) {
      system.apply(x, w);
      for_each([&](Index i) { w[i] = b[i] - w[i]; });
    }
    const double start = basis.combine({}, 1, reals(w));
    summary.residual = start / load;
    if (summary.residual <= options.tolerance) return summary;
    if (summary.steps >= options.most_steps || !(start < before)) {
      throw RunError(
          fmt::format("the posts' equations did not converge: after {} steps the residual is {:.2g}, "
                      "and the accuracy needs {:.2g}",
                      summary.steps, summary.residual, options.tolerance));
    }
    before = start;
    basis.clear();
    LeastResidual fit(start);
    double norm = start;
    // The margin is for rounding, which parts the true residual from this one.
    const double goal = 0.98 * options.tolerance * load;
    for (int step = 1; step <= room && fit.residual() > goal && summary.steps < options.most_steps; ++step) {
      if (options.poll) options.poll();
      basis.append(reals(w), 1 / norm);
      map(system.precondition);
      map(system.apply);
      Vector column = basis.project(reals(w));
      norm = basis.combine(column, -1, reals(w));
      // One pass of Gram and Schmidt loses orthogonality as the square of the residual's fall.
      if (std::pow(fit.residual() / start, 2) < 10 * std::numeric_limits<Real>::epsilon()) {
        const Vector rest = basis.project(reals(w));
        norm = basis.combine(rest, -1, reals(w));
        add_scaled(column, rest);
      }
      fit.add_column(std::move(column), norm);
      ++summary.steps;
    }
    for_each([&](Index i) { w[i] = 0; });
    basis.combine(fit.solution(), 1, reals(w));
    map(system.precondition);
    for_each([&](Index i) { x[i] += w[i]; });
  }
}

template KrylovSummary solve_iteratively(const LinearSystem<float>&, std::span<const std::complex<float>>,
                                         std::span<std::complex<float>>, const KrylovOptions&);
template KrylovSummary solve_iteratively(const LinearSystem<double>&, std::span<const Complex>,
                                         std::span<Complex>, const KrylovOptions&);

}  // namespace colonnade::posts

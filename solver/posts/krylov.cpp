#include "solver/posts/krylov.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "colonnade/errors.hpp"
#include "core/algebra/dense.hpp"
#include "core/lanes/dispatch.hpp"
#include "core/machine/buffer.hpp"
#include "core/machine/parallel.hpp"
#include "solver/posts/krylov_kernel.hpp"

namespace colonnade::posts {
namespace {

/// Vectors are taken as real numbers, in runs that stay in the cache while the whole basis passes.
constexpr Index run_length = 16384;
/// At most so many vectors share one allocation, of at most so many bytes.
constexpr Index vectors_per_slab = 32, slab_bytes = Index{32} << 20;
/// A basis in 16 bits takes half the memory and half the time. One cycle with it lowers a residual this far.
constexpr double compact_reach = 3e-4;
/// Smaller vectors stay in the caches, and gain nothing from 16 bits. More vectors are seldom needed.
constexpr double least_compact_bytes = 2e5, ample_basis = 200;
/// A brisk cycle lowers the residual this far. It ends early unless it is as near to its goal.
constexpr double brisk_fall = 0.6;
/// Once a new vector leans this far towards the first, each is made orthogonal twice.
constexpr double most_leaning = 1e-3;

/// In real numbers. Even of 16 bits they fill the widest registers.
Index padded_length(Index size) {
  return ceil_div(size, 16) * 32;
}

/// The vectors of the Arnoldi process. Each is `length` real numbers, of which the padding is zero.
template <class Real, class Stored>
class KrylovBasis {
 public:
  KrylovBasis(Index length, Index room) : length_(length), runs_(ceil_div(length, run_length)), room_(room) {
    if constexpr (std::is_integral_v<Stored>) {
      passes_ = chosen_kernels<KrylovKernels<Real>>().compact;
    } else {
      passes_ = chosen_kernels<KrylovKernels<Real>>().plain;
    }
  }

  void clear() { count_ = 0; }
  /// Scales w, and keeps it.
  void append(Real* w, double factor) {
    if (count_ == std::ssize(vectors_)) add_slab();
    units_.resize((count_ + 1) * runs_);
    parallel_for(length_, run_length, [&](Index at, Index end) {
      units_[count_ * runs_ + at / run_length] =
          passes_.keep(w + at, end - at, static_cast<Real>(factor), vectors_[count_] + at);
    });
    ++count_;
  }
  /// v^H w for each of the first so many v.
  Vector project(const Real* w, Index count) const {
    std::vector<std::complex<Real>> parts(runs_ * count);
    parallel_for(length_, run_length, [&](Index at, Index end) {
      passes_.project(vectors_.data(), count, at, end - at, w + at,
                      reinterpret_cast<Real*>(&parts[at / run_length * count]));
    });
    Vector sums(count);
    for (Index run = 0; run < runs_; ++run)
      for (Index j = 0; j < count; ++j) sums[j] += units_[j * runs_ + run] * Complex(parts[run * count + j]);
    return sums;
  }
  /// w += sign times the sum of factor v. Returns the new |w|. It begins where `project` ends, in the cache.
  double combine(const Vector& factors, double sign, Real* w) const {
    return std::sqrt(parallel_sum(runs_, 1, [&](Index done, Index) {
                       const Index run = runs_ - 1 - done, at = run * run_length;
                       std::vector<std::complex<Real>> scaled;
                       for (Index j = 0; j < std::ssize(factors); ++j)
                         scaled.emplace_back(sign * units_[j * runs_ + run] * factors[j]);
                       return Complex(passes_.combine(vectors_.data(), std::ssize(scaled), at,
                                                      std::min(run_length, length_ - at),
                                                      reinterpret_cast<const Real*>(scaled.data()), w + at));
                     }).real());
  }

 private:
  void add_slab() {
    const Index bytes = length_ * Index{sizeof(Stored)};
    const Index count = std::min(std::clamp<Index>(slab_bytes / bytes, 1, vectors_per_slab), room_ - count_);
    Buffer& slab = slabs_.emplace_back(Buffer::uncleared(count * bytes));
    for (Index i = 0; i < count; ++i) vectors_.push_back(slab.as<Stored>() + i * length_);
  }

  typename KrylovKernels<Real>::template Passes<Stored> passes_{};
  Index length_, runs_, room_, count_ = 0;
  std::vector<Buffer> slabs_;
  std::vector<Stored*> vectors_;
  std::vector<double> units_;  ///< Of each run of each vector.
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

template <class Real, class Stored>
class Gmres {
 public:
  using Value = std::complex<Real>;

  /// The basis has room for so many vectors.
  Gmres(const LinearSystem<Real>& system, const KrylovOptions& options, Index size, Index room)
      : system_(system),
        options_(options),
        size_(size),
        room_(room),
        basis_(padded_length(size), room),
        w_(padded_length(size) * sizeof(Real)),
        spare_(system.works_in_place ? 0 : w_.bytes()) {}

  KrylovSummary solve(std::span<const Value> b, std::span<Value> x) {
    update([&](Value* w, Index i) { w[i] = b[i]; });
    const double load = norm();
    if (load == 0) {
      std::fill(x.begin(), x.end(), Value{});
      return {};
    }
    bool has_x = std::any_of(x.begin(), x.end(), [](Value value) { return value != Value{}; });
    for (double before = std::numeric_limits<double>::max();; has_x = true) {
      if (has_x) {
        system_.apply(x, values(w_));
        update([&](Value* w, Index i) { w[i] = b[i] - w[i]; });
      }
      const double start = norm();
      if (start / load <= options_.tolerance) return {steps_, start / load};
      if (steps_ >= options_.most_steps || !(start < before)) {
        throw RunError(
            fmt::format("the posts' equations did not converge: after {} steps the residual is {:.2g}, "
                        "and the accuracy needs {:.2g}",
                        steps_, start / load, options_.tolerance));
      }
      before = start;
      // The margin is for rounding, which parts the true residual from the one that a cycle reckons with.
      cycle(start, std::max(0.98 * options_.tolerance * load,
                            std::is_integral_v<Stored> ? compact_reach * start : 0));
      update([&](Value* w, Index i) { x[i] += w[i]; });
    }
  }

 private:
  /// Turns the residual in w, whose norm is `start`, into the change of x.
  void cycle(double start, double goal) {
    basis_.clear();
    LeastResidual fit(start);
    double length = start;
    bool leans = false;
    for (Index step = 1; step <= room_ && fit.residual() > goal && steps_ < options_.most_steps;
         ++step, ++steps_) {
      if (options_.poll) options_.poll();
      basis_.append(w_.as<Real>(), 1 / length);
      map(system_.precondition);
      map(system_.apply);
      Vector column = basis_.project(w_.as<Real>(), step);
      length = basis_.combine(column, -1, w_.as<Real>());
      leans = leans || std::abs(basis_.project(w_.as<Real>(), 1)[0]) > most_leaning * length;
      if (leans) {
        const Vector rest = basis_.project(w_.as<Real>(), step);
        length = basis_.combine(rest, -1, w_.as<Real>());
        add_scaled(column, rest);
      }
      fit.add_column(std::move(column), length);
      if (step == options_.brisk_cycle && fit.residual() < brisk_fall * start &&
          fit.residual() > goal / brisk_fall)
        goal = fit.residual();
    }
    update([](Value* w, Index i) { w[i] = 0; });
    basis_.combine(fit.solution(), 1, w_.as<Real>());
    map(system_.precondition);
  }
  std::span<Value> values(Buffer& vector) const {
    return {vector.as<Value>(), static_cast<std::size_t>(size_)};
  }
  double norm() { return basis_.combine({}, 1, w_.as<Real>()); }
  void map(const typename LinearSystem<Real>::Map& by) {
    if (!by) return;
    by(values(w_), values(system_.works_in_place ? w_ : spare_));
    if (!system_.works_in_place) std::swap(w_, spare_);
  }
  template <class Body>
  void update(const Body& body) {
    parallel_for(size_, run_length, [&, w = w_.as<Value>()](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) body(w, i);
    });
  }

  const LinearSystem<Real>& system_;
  const KrylovOptions& options_;
  Index size_, room_;
  KrylovBasis<Real, Stored> basis_;
  Buffer w_, spare_;
  int steps_ = 0;
};

}  // namespace

template <class Real>
KrylovSummary solve_iteratively(const LinearSystem<Real>& system, std::span<const std::complex<Real>> b,
                                std::span<std::complex<Real>> x, const KrylovOptions& options) {
  if (b.empty()) return {};
  const Index size = std::ssize(b);
  const double bytes = static_cast<double>(padded_length(size)) * sizeof(Real),
               vectors = options.bytes / bytes - (system.works_in_place ? 1 : 2);
  const auto room = [&](double count) {
    return static_cast<Index>(
        std::min(std::max<double>(count, least_krylov_basis), static_cast<double>(size)));
  };
  if constexpr (std::is_same_v<Real, float>) {
    if (bytes > least_compact_bytes &&
        (options.tolerance > compact_reach || options.brisk_cycle > 0 || vectors < ample_basis))
      return Gmres<Real, std::int16_t>(system, options, size, room(2 * vectors)).solve(b, x);
  }
  return Gmres<Real, Real>(system, options, size, room(vectors)).solve(b, x);
}

template KrylovSummary solve_iteratively(const LinearSystem<float>&, std::span<const std::complex<float>>,
                                         std::span<std::complex<float>>, const KrylovOptions&);
template KrylovSummary solve_iteratively(const LinearSystem<double>&, std::span<const Complex>,
                                         std::span<Complex>, const KrylovOptions&);

}  // namespace colonnade::posts

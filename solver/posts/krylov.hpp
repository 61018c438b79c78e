// Restarted GMRES (Saad and Schultz, 1986) for A x = b, with a preconditioner M on the right.
//
// Each step multiplies once by A M, and finds the x with the least residual among all products so far. The
// basis of those is kept in memory, and the method starts afresh from its best x when that is full.
#pragma once

#include <functional>
#include <span>

#include "core/numbers.hpp"

namespace colonnade::posts {

template <class Real>
struct LinearSystem {
  /// It overwrites `out`.
  using Map = std::function<void(std::span<const std::complex<Real>> in, std::span<std::complex<Real>> out)>;
  Map apply;         ///< A.
  Map precondition;  ///< M, which is near the inverse of A. It may be empty.
  /// Whether `out` may be `in` itself, which saves a vector. Otherwise they never overlap.
  bool works_in_place = false;
};

/// Whatever the memory, the method holds one or two vectors, and a basis of so many. Large ones of floats
/// take 16 bits.
inline constexpr int least_krylov_basis = 6;

struct KrylovOptions {
  double tolerance = 1e-6;  ///< Of |b - A x| / |b|.
  double bytes = 1e9;       ///< For all that the method allocates. It takes only what its steps need.
  int most_steps = 3000;
  std::function<void()> poll;  ///< Called at each step, if not empty. It may throw.
  /// Where a pass over the basis costs as much as a product, short cycles are quicker. One that converges
  /// briskly then ends after so many steps. A slow one needs all of its basis, and goes on. None if 0.
  int brisk_cycle = 0;
};

struct KrylovSummary {
  int steps = 0;
  double residual = 0;  ///< |b - A x| / |b|, from a product of its own.
};

/// `x` holds a starting guess, or zeros. Throws RunError if the residual does not reach the tolerance.
/// Real is float or double. The vectors that the maps are given are aligned as a Buffer, if `x` is.
template <class Real>
KrylovSummary solve_iteratively(const LinearSystem<Real>& system, std::span<const std::complex<Real>> b,
                                std::span<std::complex<Real>> x, const KrylovOptions& options);

}  // namespace colonnade::posts

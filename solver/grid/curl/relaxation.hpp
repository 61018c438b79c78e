// Finds the part of Hz that varies too quickly across the thickness for the profiles: above all the fields at
// corners. For that part G^-1 is finite differences, so the equation is a stencil on nine nodes,
//   A u = f,   A = D^T (1 / local - chi') D - mass,
// and a few Jacobi sweeps with Chebyshev's weights solve it. They cost far less than one product with G.
//
// A field on nodes has one more column than the contrast, on its left. These nodes keep their values: the
// outer rows, the first and last columns, and those at the surface of a metal, where the sweeps would
// diverge.
#pragma once

#include <array>

#include "solver/grid/contrast.hpp"
#include "solver/grid/curl/differences.hpp"

namespace colonnade::curl {

template <class Real>
class Relaxation {
 public:
  /// `material` is chi'. It damps errors of at least `slowest` radians for each cell.
  Relaxation(const Differences<Real>& differences, const Contrast& material, double slowest);

  /// A better u, for the sources f.
  Field improve(const Field& sources, const Field& guess) const;

 private:
  /// A's entries from a node to itself, to the one above, and to the next column's in the same row, above and
  /// below. A is symmetric, so that is all. The last is the reciprocal that Jacobi's method divides by.
  enum Entry { self, above, beside, rising, falling, inverse, entries };
  struct Window;

  /// The real parts of an entry for every node, or the imaginary ones.
  const Real* plane(int entry, int part) const {
    return planes_[entry].template as<Real>() + part * stride_ + margin_;
  }
  void assemble(const Differences<Real>& differences, const Contrast& material, Index begin, Index end);
  void invert_diagonal(const std::vector<bool>& inner, Index begin, Index end);
  void subtract_product(const Window& u, Index begin, Index end, Window& out) const noexcept;

  Index rows_, columns_, margin_, stride_;
  bool corners_;  ///< Without links there is no `rising` or `falling`.
  double lowest_;
  int sweeps_;
  std::array<Buffer, entries> planes_;
};

}  // namespace colonnade::curl

// Four smooth functions of the wavenumber k = (kx, ky), on an even grid within a disc. Each is the spectrum
// of a source of bounded size, so it is interpolated as a function of limited band.
#pragma once

#include <span>
#include <vector>

#include "core/fourier/stencil.hpp"
#include "core/machine/buffer.hpp"

namespace colonnade::posts {

/// Takes (TE, TE, TM, TM), along a and h, to (x, x, y, y), and back. Only the latter are smooth at k = 0.
inline Quad reflected(const Quad& quad, float cosine, float sine) {
  return {cosine * shuffled<4, 5, 6, 7, 0, 1, 2, 3>(quad).parts +
          sine * quad.parts * Quad::Parts{-1, -1, -1, -1, 1, 1, 1, 1}};
}

class SpectrumTable {
 public:
  /// It starts as zeros. It serves |k| up to `limit`, for sources within `half_size` of the origin on each
  /// axis.
  SpectrumTable(Point step, Point half_size, double limit);

  const Point step;
  const double limit;
  const double radius;  ///< Of the grid, which is wider by its stencils.

  /// The cell (i, j) lies at (i step.x, j step.y). i runs from -half_columns() to half_columns().
  Index half_columns() const { return std::ssize(middles_) / 2; }
  /// j runs from -half_rows(i) to half_rows(i).
  Index half_rows(Index i) const;
  /// The cell (i, 0). The rest of its column lies on both sides.
  Quad* column(Index i) { return cells_.as<Quad>() + middles_[i + half_columns()]; }

  /// As TE and TM, at kappa times each heading. They are 0 beyond the limit.
  void interpolate(double kappa, std::span<const Point> headings, std::span<Quad> out) const;

 private:
  std::array<Stencil, 2> stencils_;
  std::vector<Index> middles_;
  Buffer cells_;
};

}  // namespace colonnade::posts

// The system for the field on a cell's walls. With D = M V, a segment of width w joins its two walls by
//     A = D diag(beta cot beta w) D^T      and      B = -D diag(beta / sin beta w) D^T.
// The inner walls are eliminated one by one, which leaves the blocks L, C and R between the first wall and
// the last. The last is the first times the Bloch phase z, so the ring closes with L + R + z C + C^T / z.
// Only that block depends on the angle, and its transpose is the adjoint's.
#pragma once

#include "solver/periodic/cell.hpp"

namespace colonnade::periodic {

class Ring {
 public:
  Ring(const Cell& cell, const std::function<void()>& poll);

  /// The inverse of the closing block.
  struct Closure {
    Complex phase;
    Matrix inverse;
    /// That of the opposite kx.
    Closure reversed() const { return {1.0 / phase, inverse.transposed()}; }
  };
  Closure close(Complex phase) const;

  /// From the load on each wall to the field on it. The cell's two ends count as two walls.
  std::vector<Vector> solve(const Closure& closure, std::vector<Vector> loads) const;

  /// In real operations, for each segment and each function of the basis cubed.
  static constexpr double flops_per_cube = 64;

 private:
  /// An inner wall's field is `inverse` times its load, less the other two times the first and the next
  /// wall's.
  struct Pivot {
    Matrix inverse, from_first, from_next;
  };

  std::vector<Pivot> pivots_;
  Matrix ends_, across_;  ///< L + R, and C.
};

}  // namespace colonnade::periodic

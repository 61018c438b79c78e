// A short chain whose segments join their walls by dense blocks: a periodic cell, or the pieces of a long
// chain. The inner walls are eliminated one by one, which leaves the blocks L, C and R between the first wall
// and the last. An open end is a wall without unknowns. In a cell the last wall is the first times the Bloch
// phase z, which closes the chain with the block
//     L + R + z C + C^T / z.
// Only that depends on the angle, and its transpose is the adjoint's.
#pragma once

#include "core/algebra/dense.hpp"

namespace colonnade::walls {

class DenseElimination {
 public:
  /// What a segment's left wall sees of itself, what it sees of the right one, and what that sees of itself.
  struct Blocks {
    Matrix left, across, right;
  };
  void append(Blocks segment);

  /// The inverse of the closing block. Open ends take the default.
  struct Closure {
    Complex phase = 1;
    Matrix inverse{};
    /// That of the opposite kx.
    Closure reversed() const { return {1.0 / phase, inverse.transposed()}; }
  };
  Closure close(Complex phase) const {
    const auto& [left, across, right] = whole_;
    return {phase,
            Matrix(left).add(right).add(across, phase).add(across.transposed(), 1.0 / phase).inverse()};
  }

  /// From the load on each wall to the field on it. The chain's two ends count as two walls.
  std::vector<Vector> solve(const Closure& closure, std::vector<Vector> loads) const;

 private:
  /// An inner wall's field is `inverse` times its load, less the other two times the first and the next
  /// wall's.
  struct Pivot {
    Matrix inverse, from_first, from_next;
  };

  std::vector<Pivot> pivots_;
  Blocks whole_;  ///< L, C and R.
};

}  // namespace colonnade::walls

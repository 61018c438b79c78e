// Generalized conjugate residuals. Each step takes any direction z with its image w = A z, makes w
// orthogonal to the earlier images, and removes it from the residual. The directions may come from a
// preconditioner that is inexact or that changes between steps.
#pragma once

#include <vector>

#include "core/machine/team.hpp"
#include "solver/grid/field.hpp"

namespace colonnade {

class Krylov {
 public:
  /// Starts from a zero solution. After `depth` steps it forgets its directions.
  Krylov(Field right_side, int depth, const Team& team);

  const Field& residual() const { return residual_; }
  /// The residual's norm over the right side's.
  double error() const { return error_; }
  /// How often a whole field has been read or written.
  int field_passes() const { return field_passes_; }
  /// Returns false, and changes nothing, where the direction is of no use.
  bool step(Field direction, Field image);
  /// Gives up the solution and its residual.
  std::pair<Field, Field> finish();

 private:
  struct Direction {
    Field field, image;
    double image_norm;              ///< Squared.
    std::vector<Complex> overlaps;  ///< The multiples of the earlier images that were taken from this one.
    Complex length;
  };
  /// Adds the directions to the solution, and forgets them.
  void collect();

  const Team& team_;
  int depth_, field_passes_ = 1;
  Field residual_, solution_;
  double first_norm_ = 0, error_ = 0;
  std::vector<Direction> directions_;
};

}  // namespace colonnade

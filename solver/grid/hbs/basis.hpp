// Profiles across the thickness that span what the device's materials radiate into their own rows:
// the principal directions of T(kx) mask wave, over wavenumbers kx, masks and plane waves.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/algebra/dense.hpp"
#include "solver/grid/field.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade::hbs {

class ProfileBasis {
 public:
  /// `gram` is the sum of u u^H over fields u.
  explicit ProfileBasis(Matrix gram) : tails_(gram.rows() + 1) {
    for (Complex& value : gram.values()) value.imag(0);
    SingularVectors found = singular_vectors(gram);
    vectors_ = std::move(found.vectors);
    for (Index i = gram.rows() - 1; i >= 0; --i) tails_[i] = std::hypot(tails_[i + 1], found.values[i]);
  }

  /// How many profiles leave out no more than the share `loss` of those fields.
  Index count_for(double loss) const {
    Index count = std::min<Index>(1, vectors_.columns());
    while (count < vectors_.columns() && tails_[count] >= loss * tails_[0]) ++count;
    return count;
  }

  /// The strongest, as real orthonormal columns.
  Matrix leading(Index count) const { return vectors_.column_range(0, count); }

 private:
  Matrix vectors_;
  std::vector<double> tails_;  ///< What is left out without vector i and those after it.
};

/// The polarizations that waves set up in a sample of the device's material.
class TypicalSources {
 public:
  TypicalSources(const Medium& medium, const Grid& grid, const Field& sample);

  /// The sum of u u^H over the fields u that they radiate through a kernel with so many slots. If those are
  /// not the grid's, `from_grid` gives the matrix that takes a polarization there, for a wavenumber along x.
  Matrix radiated(const ColumnKernel& kernel, Index slots,
                  const std::function<Matrix(double)>& from_grid = {}) const;

  double largest_contrast = 0;    ///< The largest |chi| in some of the sample's columns.
  double densest_wavenumber = 0;  ///< In radians for each cell.

 private:
  Index window_;       ///< In columns.
  Matrix covariance_;  ///< Between slots.
};

}  // namespace colonnade::hbs

// Profiles across the thickness that span what the device's materials radiate into their own rows:
// the principal directions of T(kx) mask wave, over wavenumbers kx, masks and plane waves.
#pragma once

#include "solver/grid/field.hpp"
#include "solver/grid/hbs/matrix.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade::hbs {

class ProfileBasis {
 public:
  /// `gram` is the sum of u u^H over fields u.
  explicit ProfileBasis(const Matrix& gram);

  /// How many profiles leave out no more than the share `loss` of those fields.
  Index count_for(double loss) const;
  /// The strongest, as real orthonormal columns.
  Matrix leading(Index count) const { return vectors_.column_range(0, count); }

 private:
  Matrix vectors_;
  std::vector<double> tails_;  ///< What is left out without vector i and those after it.
};

/// The largest |chi| in some of the columns.
double largest_contrast(const Field& sample);

/// The polarizations that waves set up in a sample of the device's material.
struct TypicalSources {
  TypicalSources(const Medium& medium, const Grid& grid, const Field& sample, double largest_contrast);

  double densest_wavenumber = 0;  ///< In radians for each cell, like the next.
  std::vector<double> wavenumbers;
  Matrix covariance;  ///< Between slots.
};

/// The response of a kernel with so many slots to each of the sources' wavenumbers along x.
std::vector<Matrix> windowed_spectra(const Medium& medium, const Grid& grid, const ColumnKernel& kernel,
                                     Index slots, const TypicalSources& sources);

ProfileBasis field_profiles(const Medium& medium, const Grid& grid, const ColumnKernel& kernel,
                            const Field& sample, double largest_contrast);

}  // namespace colonnade::hbs

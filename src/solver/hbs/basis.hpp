// Profiles across the thickness that span what the device's materials radiate into their own slots:
// the principal directions of (T(kx) - local) mask wave, over wavenumbers kx, masks and plane waves.
//
// In TM, a polarization along y that varies quickly in y acts on itself as -1/epsilon, however fine it is.
// That `local` part is taken out of T and into the material. What remains acts on Ex and Dy, which are
// continuous across horizontal faces and so need few profiles.
#pragma once

#include "core/contrast.hpp"
#include "solver/hbs/matrix.hpp"
#include "solver/kernel.hpp"

namespace colonnade::hbs {

class ProfileBasis {
 public:
  ProfileBasis(const Medium& medium, const Grid& grid, const ColumnKernel& kernel, const Contrast& sample);

  /// Real orthonormal columns, each of one component, that leave out the share `loss` of the radiation.
  Matrix profiles(double loss) const;
  /// For each slot. Empty in TE.
  const std::vector<Complex>& local() const { return local_; }
  double largest_contrast() const { return largest_contrast_; }

 private:
  Matrix vectors_;             ///< From the strongest.
  std::vector<double> tails_;  ///< What is left out without vector i and those after it.
  std::vector<Complex> local_;
  double largest_contrast_ = 0;
};

}  // namespace colonnade::hbs

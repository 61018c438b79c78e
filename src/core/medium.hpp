// The background at one wavelength and polarization. All lengths in the library share one unit.
#pragma once

#include <algorithm>
#include <vector>

#include "core/numbers.hpp"

namespace colonnade {

/// Isotropic layers without end in x, from the bottom. The first and last have no end in y.
struct Medium {
  double wavelength = 1;
  Polarization polarization = Polarization::TE;
  std::vector<Complex> permittivity{1.0};
  std::vector<double> faces;  ///< Rising. faces[i] is the top of layer i.

  double wavenumber() const { return 2 * pi / wavelength; }
  bool uniform() const { return faces.empty(); }
  /// A point on a face belongs to the layer above it.
  int layer_at(double y) const {
    return static_cast<int>(std::upper_bound(faces.begin(), faces.end(), y) - faces.begin());
  }
  bool operator==(const Medium&) const = default;
};

}  // namespace colonnade

// The background at one wavelength and polarization. All lengths in the library share one unit.
#pragma once

#include <algorithm>
#include <vector>

#include "colonnade/measurement.hpp"
#include "core/numbers.hpp"

namespace colonnade {

/// Under this loss tangent, as in a catalogue's glass, even an atom's near field loses next to nothing.
inline constexpr double transparent_loss_tangent = 1e-5;
/// Over this one, a material quenches a TM dipole in it, whose power is then infinite. Up to it, the dipole
/// is given the power that it would emit without that loss.
inline constexpr double quenching_loss_tangent = 1e-3;

inline bool absorbs(Complex permittivity, double tangent = transparent_loss_tangent) {
  return std::abs(permittivity.imag()) > tangent * std::abs(permittivity);
}

/// Layers without end in x, from the bottom. The first and last have no end in y.
struct Medium {
  double wavelength = 1;
  Polarization polarization = Polarization::TE;
  std::vector<Complex> permittivity{1.0};  ///< What light that travels along x sees: zz in TE, and yy in TM.
  std::vector<double> faces;               ///< Rising. faces[i] is the top of layer i.
  /// Each layer's xx, if TM light meets a crystal in which that differs from yy. Otherwise it is empty.
  std::vector<Complex> crystal_xx{};

  double wavenumber() const { return 2 * pi / wavelength; }
  bool uniform() const { return faces.empty(); }
  bool birefringent() const { return !crystal_xx.empty(); }
  int layers() const { return static_cast<int>(permittivity.size()); }
  int outer_layer(Side side) const { return side == Side::Below ? 0 : layers() - 1; }
  /// A point on a face belongs to the layer above it.
  int layer_at(double y) const {
    return static_cast<int>(std::upper_bound(faces.begin(), faces.end(), y) - faces.begin());
  }
  /// What light that travels along y sees.
  Complex permittivity_across(int layer) const { return (birefringent() ? crystal_xx : permittivity)[layer]; }
  /// A layer's ky is this times sqrt(k0^2 permittivity - kx^2).
  Complex stretch(int layer) const {
    return permittivity_across(layer) == permittivity[layer]
               ? 1
               : std::sqrt(crystal_xx[layer] / permittivity[layer]);
  }
  /// The layers from `first` to `last` alone. The outermost of those go on without end.
  Medium part(int first, int last) const {
    const auto range = [&](const auto& all, int end) {
      return std::vector(all.begin() + first, all.begin() + end);
    };
    return {wavelength, polarization, range(permittivity, last + 1), range(faces, last),
            birefringent() ? range(crystal_xx, last + 1) : crystal_xx};
  }
  bool operator==(const Medium&) const = default;
};

}  // namespace colonnade

// A cross-section holds one number for each slab's material, its label. That is the permittivity, or in a
// crystal in TM its yy, moved by a trace towards its xx so that no other material has the same.
#pragma once

#include "core/medium.hpp"
#include "core/scene.hpp"

namespace colonnade::walls {

Complex label_of(const Permittivity& tensor, Polarization polarization);
Complex label_of(const Medium& medium, int layer);

/// A cross-section's real and imaginary parts by turns, which can be ordered.
std::vector<double> key_of(const std::vector<Complex>& labels);

/// Whether light of this polarization sees a material as isotropic, or as a dielectric with its axes along x
/// and y.
bool has_label(const Permittivity& tensor, Polarization polarization);

struct Crystals {
  Crystals() = default;
  Crystals(const Medium& medium, const Scene& scene);

  /// The xx of the material with this label.
  Complex across(Complex label) const;
  /// See Medium::stretch.
  Complex stretch(Complex label) const {
    return across(label) == label ? 1 : std::sqrt(across(label) / label);
  }

  std::vector<std::pair<Complex, Complex>> known;  ///< Each crystal's label and xx.
};

}  // namespace colonnade::walls

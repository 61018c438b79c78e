// A cross-section holds one number for each slab's material, its label. That is the permittivity, or in a
// crystal in TM its yy, moved by a trace towards its xx so that no other material has the same.
#pragma once

#include <algorithm>

#include "core/medium.hpp"
#include "core/scene.hpp"

namespace colonnade::walls {

inline Complex label_from(Complex xx, Complex yy) {
  // Far above rounding, and far below any accuracy.
  constexpr double trace = 1e-10;
  return yy + trace * (xx - yy);
}

inline Complex label_of(const Permittivity& tensor, Polarization polarization) {
  return polarization == Polarization::TE ? tensor.zz : label_from(tensor.xx, tensor.yy);
}
inline Complex label_of(const Medium& medium, int layer) {
  return label_from(medium.permittivity_across(layer), medium.permittivity[layer]);
}

/// A cross-section's real and imaginary parts by turns, which can be ordered.
inline std::vector<double> key_of(const std::vector<Complex>& labels) {
  const auto* parts = reinterpret_cast<const double*>(labels.data());
  return {parts, parts + 2 * labels.size()};
}

/// Whether light of this polarization sees a material as isotropic, or as a dielectric with its axes along x
/// and y.
inline bool has_label(const Permittivity& tensor, Polarization polarization) {
  return polarization == Polarization::TE ||
         (tensor.xy == 0.0 && (tensor.xx == tensor.yy || std::min(tensor.xx.real(), tensor.yy.real()) > 0));
}

struct Crystals {
  Crystals() = default;

  Crystals(const Medium& medium, const Scene& scene) {
    if (medium.polarization == Polarization::TE) return;
    const auto add = [&](Complex xx, Complex yy) {
      if (across(label_from(xx, yy)) != xx) known.emplace_back(label_from(xx, yy), xx);
    };
    for (int layer = 0; layer < std::ssize(medium.permittivity); ++layer)
      add(medium.permittivity_across(layer), medium.permittivity[layer]);
    for (const Shape& shape : scene.shapes) add(shape.permittivity.xx, shape.permittivity.yy);
    for (const PillarRow& row : scene.rows) add(row.permittivity.xx, row.permittivity.yy);
  }

  /// The xx of the material with this label.
  Complex across(Complex label) const {
    const auto found = std::ranges::find(known, label, &std::pair<Complex, Complex>::first);
    return found == known.end() ? label : found->second;
  }
  /// See Medium::stretch.
  Complex stretch(Complex label) const {
    return across(label) == label ? 1 : std::sqrt(across(label) / label);
  }

  std::vector<std::pair<Complex, Complex>> known;  ///< Each crystal's label and xx.
};

}  // namespace colonnade::walls

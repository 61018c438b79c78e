#include "core/reach.hpp"

#include <cmath>

namespace colonnade {

bool differ(const Permittivity& a, const Permittivity& b, Polarization polarization) {
  return polarization == Polarization::TE ? a.zz != b.zz : a.xx != b.xx || a.yy != b.yy || a.xy != b.xy;
}

Interval layer_span(const Medium& medium, int layer) {
  return {layer > 0 ? medium.faces[layer - 1] : -HUGE_VAL,
          layer < std::ssize(medium.faces) ? medium.faces[layer] : HUGE_VAL};
}

std::vector<Reach> reaches(const Medium& medium, const Scene& scene) {
  std::vector<Reach> found;
  const auto add = [&](const Box& box, const Permittivity& permittivity, bool smooth) {
    for (int layer = medium.layer_at(box.y.low); layer <= medium.layer_at(box.y.high); ++layer) {
      const Interval y = intersection(layer_span(medium, layer), box.y);
      if (y.length() > same_height * medium.wavelength &&
          differ(permittivity, Permittivity::isotropic(medium.permittivity[layer]), medium.polarization)) {
        found.push_back({{box.x, y}, layer, permittivity, smooth});
      }
    }
  };
  for (const Shape& shape : scene.shapes) {
    add(bounds(shape.outline), shape.permittivity, std::holds_alternative<GaussianBump>(shape.outline));
  }
  for (const PillarRow& row : scene.rows) add(bounds(row), row.permittivity, false);
  return found;
}

std::vector<Complex> seen_permittivities(const Medium& medium, const std::vector<Reach>& parts) {
  std::vector<Complex> values;
  for (const Reach& part : parts) {
    const Permittivity& eps = part.permittivity;
    if (medium.polarization == Polarization::TE) {
      values.push_back(eps.zz);
    } else {
      const Complex mean = (eps.xx + eps.yy) / 2.0, half = (eps.xx - eps.yy) / 2.0;
      const Complex spread = std::sqrt(half * half + eps.xy * eps.xy);
      values.insert(values.end(), {eps.xx, eps.yy, mean + spread, mean - spread});
    }
    values.push_back(medium.permittivity[part.layer]);
  }
  return values;
}

}  // namespace colonnade

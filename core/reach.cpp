#include "core/reach.hpp"

#include <limits>

namespace colonnade {

bool differ(const Permittivity& a, const Permittivity& b, Polarization polarization) {
  return polarization == Polarization::TE ? a.zz != b.zz : a.xx != b.xx || a.yy != b.yy || a.xy != b.xy;
}

Interval layer_span(const Medium& medium, int layer) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  return {layer > 0 ? medium.faces[layer - 1] : -infinity,
          layer < std::ssize(medium.faces) ? medium.faces[layer] : infinity};
}

std::vector<Reach> reaches(const Medium& medium, const Scene& scene) {
  std::vector<Reach> found;
  const auto add = [&](const Box& box, const Permittivity& permittivity, bool smooth) {
    for (int layer = medium.layer_at(box.y.low); layer <= medium.layer_at(box.y.high); ++layer) {
      const Interval span = layer_span(medium, layer);
      const Interval y{std::max(span.low, box.y.low), std::min(span.high, box.y.high)};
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

}  // namespace colonnade

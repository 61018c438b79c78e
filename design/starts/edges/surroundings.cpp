#include "design/starts/edges/surroundings.hpp"

#include <algorithm>
#include <set>

#include "core/permittivity_map.hpp"
#include "core/polarization.hpp"

namespace colonnade {

Medium layers_at(const Problem& problem, const Case& which, Interval x) {
  Medium medium = medium_of(problem, which);
  Scene slabs = scene_of(problem, which);
  slabs.rows.clear();
  std::erase_if(slabs.shapes, [&](const Shape& shape) {
    const auto* slab = std::get_if<Rectangle>(&shape.outline);
    return slab == nullptr || std::min(slab->x.high, x.high) - std::max(slab->x.low, x.low) <= x.length() / 2;
  });
  std::set<double> faces(medium.faces.begin(), medium.faces.end());
  for (const Shape& shape : slabs.shapes)
    faces.insert({bounds(shape.outline).y.low, bounds(shape.outline).y.high});
  const PermittivityMap map(medium, slabs, {});
  Medium layers{
      medium.wavelength, medium.polarization, {medium.permittivity.front()}, {faces.begin(), faces.end()}};
  for (std::size_t i = 1; i < layers.faces.size(); ++i) {
    const Point inside{x.middle(), (layers.faces[i - 1] + layers.faces[i]) / 2};
    layers.permittivity.push_back(seen_along_y(map.at(inside), medium.polarization));
  }
  if (!faces.empty()) layers.permittivity.push_back(medium.permittivity.back());
  return layers;
}

}  // namespace colonnade

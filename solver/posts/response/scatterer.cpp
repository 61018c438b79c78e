#include "solver/posts/response/scatterer.hpp"

#include <cmath>

#include "colonnade/errors.hpp"
#include "solver/posts/response/circle.hpp"

namespace colonnade::posts {

Wall::Wall(const CrossSection& inner, const CrossSection& outer, const Waves& light)
    : inner(inner), outer(outer), light(light), modes(outer.wall_data(inner.modes())) {
  const ContrastLoads loads = inner.contrast_loads(light);
  added = inner.added_to(light, loads);
  added_inside = outer.wall_data(added);
  const Matrix none(light.count(), modes.value.columns());
  added_outside = outer.is_bare() ? WallData{none, none}
                                  : outer.wall_data(outer.added_to(light, outer.contrast_loads(light)));
  tangential_overlaps = loads.tangential * Matrix(light.tangential).add(added.tangential).transposed();
  axial_overlaps = loads.axial * Matrix(light.axial).add(added.axial).transposed();
}

std::unique_ptr<Scatterer> make_scatterer(const Body& body, const ModeScales& scales, double /*richness*/) {
  if (body.shape != PostShape::Circle) throw InputError("only circular posts can be solved");
  return make_circle(body, scales);
}

}  // namespace colonnade::posts

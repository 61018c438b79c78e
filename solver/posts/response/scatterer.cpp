#include "solver/posts/response/scatterer.hpp"

#include "solver/posts/response/circle.hpp"
#include "solver/posts/response/outline_post.hpp"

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

const WallTables& Wall::tables() const {
  std::call_once(tabulated_, [&] { tables_ = std::make_shared<const WallTables>(*this); });
  return *tables_;
}

std::unique_ptr<Scatterer> make_scatterer(const Body& body, const ModeScales& scales, double richness) {
  if (body.shape == PostShape::Circle) return make_circle(body, scales);
  return std::make_unique<OutlinePost>(body, scales, richness);
}

}  // namespace colonnade::posts

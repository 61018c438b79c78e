#include "solver/posts/near/dipole_place.hpp"

#include <algorithm>
#include <cmath>

#include "core/outline.hpp"
#include "solver/thickness/painting.hpp"

namespace colonnade::posts {
namespace {

/// In wavelengths. A dipole nearer than this to a wall lies on it.
constexpr double touches_wall = 1e-8;
/// In radii of a post's circle. From there on the series of a dipole's field falls at least as fast as that
/// of any neighbour. A fin's circle holds more than the fin, and its series has more orders.
constexpr double near_circle = 3, near_fin = 1.6;

Point in_own_frame(const Device& device, Index post, SpacePoint point) {
  const Post& own = device.posts[post];
  const Complex place = Complex(point.x - own.at.x, point.y - own.at.y) * std::polar(1.0, -own.rotation);
  return {place.real(), place.imag()};
}

/// How far a point lies outside one step of a post, seen from above.
double beyond_step(const Device& device, Index post, const PostKind::Step& step, SpacePoint point) {
  return device.outline_of(post).distance(in_own_frame(device, post, point)) + step.inset;
}

Medium column_of(const Device& device, const Vector& slabs) {
  Medium column{1, Polarization::TE, {device.medium.permittivity.front()}, {}};
  for (std::size_t i = 0; i <= slabs.size(); ++i) {
    const Complex above = i < slabs.size() ? slabs[i] : device.medium.permittivity.back();
    if (above == column.permittivity.back()) continue;
    column.faces.push_back(device.faces[i]);
    column.permittivity.push_back(above);
  }
  return column;
}

}  // namespace

std::vector<double> rim_heights(const Device& device) {
  std::vector<double> rims = device.rims;
  for (const double face : device.medium.faces) {
    const auto is_known = [&](double z) { return std::abs(z - face) <= walls::same_face; };
    if (contains(device.post_heights, face) && std::ranges::none_of(rims, is_known)) rims.push_back(face);
  }
  return rims;
}

void WallDistance::include(const WallDistance& other) {
  *this = {std::min(distance, other.distance), std::min(e_folds, other.e_folds)};
}

WallDistances distances_to(const Device& device, Index post, SpacePoint point) {
  const Post& own = device.posts[post];
  const double from_axis = std::hypot(point.x - own.at.x, point.y - own.at.y);
  const PostKind& kind = device.kinds[device.kind_of[post]];
  const Point place = in_own_frame(device, post, point);
  const double from_corner =
      kind.shape == PostShape::Rectangle && kind.corner_radius == 0
          ? std::hypot(std::abs(place.x) - own.length / 2, std::abs(place.y) - own.width / 2)
          : HUGE_VAL;
  const std::vector<double> rims = rim_heights(device);
  WallDistances found;
  const Vector* outer = &device.bare;
  for (const PostKind::Step& step : kind.steps) {
    const double beside = beyond_step(device, post, step, point), radius = own.length / 2 - step.inset;
    for (std::size_t slab = 0; radius > 0 && slab < step.slabs.size(); ++slab) {
      if (step.slabs[slab] == (*outer)[slab]) continue;
      const double apart = distance_from({device.faces[slab], device.faces[slab + 1]}, point.z),
                   distance = std::hypot(beside, apart);
      found.edge = std::min(found.edge, std::hypot(from_corner, apart));
      for (const double rim : rims) {
        if (distance_from({device.faces[slab], device.faces[slab + 1]}, rim) <= walls::same_face)
          found.edge = std::min(found.edge, std::hypot(beside, point.z - rim));
      }
      // That is how the toroidal harmonics fall.
      const WallDistance wall{distance, from_axis > 0
                                            ? std::acosh(1 + distance * distance / (2 * from_axis * radius))
                                            : HUGE_VAL};
      found.any.include(wall);
      if (absorbs(step.slabs[slab], quenching_loss_tangent) ||
          absorbs((*outer)[slab], quenching_loss_tangent))
        found.absorbing.include(wall);
    }
    outer = &step.slabs;
  }
  return found;
}

DipolePlace::DipolePlace(const Device& device, SpacePoint given) : at(given), column(device.medium) {
  for (Index post = 0; post < std::ssize(device.posts); ++post) {
    const PostOutline outline = device.outline_of(post);
    const Point centre = device.posts[post].at;
    const double from_axis = std::hypot(at.x - centre.x, at.y - centre.y);
    if (from_axis > (outline.shape == PostShape::Circle ? near_circle : near_fin) * outline.radius())
      continue;
    near.push_back(post);
    for (const PostKind::Step& step : device.kinds[device.kind_of[post]].steps) {
      if (from_axis > 0 && std::abs(beyond_step(device, post, step, at)) < touches_wall) {
        const double stretch =
            1 + 3 * touches_wall / std::min({from_axis, outline.length / 2, outline.width / 2});
        at = {std::lerp(centre.x, at.x, stretch), std::lerp(centre.y, at.y, stretch), at.z};
      }
      if (beyond_step(device, post, step, at) >= 0) break;
      host = post;
      column = column_of(device, step.slabs);
    }
    const WallDistances own = distances_to(device, post, at);
    walls.any.include(own.any);
    walls.absorbing.include(own.absorbing);
    walls.edge = std::min(walls.edge, own.edge);
  }
}

}  // namespace colonnade::posts

#include "solver/thickness/frame.hpp"

#include <algorithm>
#include <cmath>

#include "solver/background/green/modes.hpp"
#include "solver/thickness/lattice_taps.hpp"

namespace colonnade::walls {
namespace {

/// A point that is nearer to the box than this is taken into it. Its wave would vary too fast along the box.
constexpr double least_distance = 0.4;
/// Beyond a point in the box, and beyond the last edge. The outer chains have complex lengths, so they would
/// absorb the near field of a dipole that touched them.
constexpr double room = 0.15, least_room = 0.1, end_room = 0.05;
/// Beyond a corner of metal, whose field has to be resolved alike on both sides of its face.
constexpr double corner_room = 0.05;
/// Eight taps then interpolate to 1e-5: of the shortest period, or of the distance to the nearest point.
constexpr double samples_per_period = 12;
/// Six Legendre terms follow a wave to 4e-4 over this share of its period, or of that distance.
constexpr double longest_share = 0.46;

/// The dipoles and the probes, in wavelengths.
std::vector<Point> points_of(const Setting& setting) {
  std::vector<Point> points;
  const auto add = [&](Point at) {
    points.push_back({at.x / setting.medium.wavelength, at.y / setting.medium.wavelength});
  };
  for (const Light& light : setting.lights) {
    if (const auto* dipole = std::get_if<Dipole>(&light.spec)) add(dipole->at);
    for (const Measurement& measurement : light.measurements)
      if (const auto* probe = std::get_if<PointField>(&measurement)) add(probe->at);
  }
  return points;
}

/// Of the waves that travel along the bare background, in vacuum wavelengths.
double shortest_period(const Medium& medium) {
  double index = 1;
  for (const Complex layer : medium.permittivity) index = std::max(index, std::sqrt(layer).real());
  const auto is_metal = [](Complex layer) { return layer.real() < 0; };
  if (std::ranges::any_of(medium.permittivity, is_metal)) {
    for (const Mode& plasmon : find_modes(medium)) index = std::max(index, plasmon.effective_index.real());
  }
  return 1 / index;
}

}  // namespace

Frame::Frame(const Setting& setting)
    : wavelength(setting.medium.wavelength),
      box(enclose(setting)),
      painting(setting.medium, setting.scene, box.y) {
  const Box device = bounds(setting.scene);
  scattering = {device.y.low / wavelength, device.y.high / wavelength};
  for (const Point point : points) scattering = hull(scattering, {point.y, point.y});

  double finest = shortest_period(setting.medium);
  for (const Point point : points_of(setting)) {
    if (distance(box, point) > 0) finest = std::min(finest, distance(box, point));
  }
  longest = longest_share * finest;
  lattice.step = finest / samples_per_period;
  const Index half = static_cast<Index>(box.x.length() / 2 / lattice.step) + lanes::taps / 2 + 1;
  lattice.count = 2 * half + 1;
  lattice.first = box.x.middle() - static_cast<double>(half) * lattice.step;
}

Box Frame::enclose(const Setting& setting) {
  const Box device = bounds(setting.scene);
  Box all{{device.x.low / wavelength - end_room, device.x.high / wavelength + end_room},
          {device.y.low / wavelength, device.y.high / wavelength}};
  for (const double face : without_idle_faces(setting.medium).faces)
    all.y = hull(all.y, {face / wavelength, face / wavelength});
  for (const PlasmonicFace& face : plasmonic_faces(setting.medium, setting.scene))
    all.y = hull(all.y, {face.y - corner_room, face.y + corner_room});
  if (all.y.length() < 2 * same_face) all.y.high += room;

  std::vector<Point> outside = points_of(setting);
  for (bool grown = true; grown;) {
    if (setting.mirror) all.x = hull(all.x, {-all.x.high, -all.x.low});
    const auto is_far = [&](Point point) { return distance(all, point) >= least_distance; };
    const auto near = std::stable_partition(outside.begin(), outside.end(), is_far);
    grown = near != outside.end();
    for (auto point = near; point != outside.end(); ++point) {
      all.x = hull(all.x, {point->x - room, point->x + room});
      if (point->y < all.y.low + least_room) all.y.low = point->y - room;
      if (point->y > all.y.high - least_room) all.y.high = point->y + room;
    }
    points.insert(points.end(), near, outside.end());
    outside.erase(near, outside.end());
  }
  return all;
}

}  // namespace colonnade::walls

#include "solver/thickness/grading.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "solver/thickness/corners.hpp"

namespace colonnade::walls {
namespace {

/// Each slice is this many times as far from the singularity as the last. The best ratios for a power law lie
/// between 4 and 7.
constexpr double growth = 4;
/// In wavelengths. From this distance on, the wave varies faster than the singularity.
constexpr double graded_reach = 0.2;
/// In wavelengths, to each side of a point. A dipole's near field is right from a few times this distance on,
/// and in TM it is far stronger.
constexpr double point_size = 0.03, tm_dipole_size = 0.01;
/// In wavelengths, for the lean basis. The error at a corner falls only as a small power of this, so it
/// shrinks as the square of the richness.
constexpr double corner_size = 0.01;
/// In wavelengths. A larger device holds enough of a wave for the wave's own polynomials to serve.
constexpr double largest_static = 0.1;

/// A height, and how far to each side of it the finest slice reaches.
struct Spot {
  double y = 0, size = 0;
};

double clearance_among(const std::vector<Block>& blocks, Point point, const Setting& setting) {
  const Medium& medium = setting.medium;
  double least = HUGE_VAL;
  const auto include = [&](double distance) {
    // Nothing resolves a point that lies on the singularity itself.
    if (distance > same_face) least = std::min(least, distance);
  };
  for (std::size_t i = 0; i < medium.faces.size(); ++i) {
    if (absorbs(medium.permittivity[i]) || absorbs(medium.permittivity[i + 1]))
      include(std::abs(point.y - medium.faces[i] / medium.wavelength));
  }
  for (const auto& [box, permittivity] : blocks) {
    for (const double wall : {box.x.low, box.x.high}) {
      if (setting.ends.has_wall_at(wall)) include(distance({{wall, wall}, box.y}, point));
    }
    if (absorbs(permittivity)) include(distance(box, point));
  }
  return least;
}

std::vector<Spot> point_spots(const Setting& setting, const Frame& frame) {
  // In TE a point's near field is only logarithmic, and the corners have none.
  const bool tm = setting.medium.polarization == Polarization::TM;
  const double largest = needs_smearing(setting, frame) ? tm_dipole_size : point_size;
  const std::vector<Block> blocks = blocks_of(setting.medium, setting.scene);
  std::vector<Spot> spots;
  for (const Point point : frame.points) {
    const double near = tm ? clearance_among(blocks, point, setting) : HUGE_VAL;
    spots.push_back({point.y, std::clamp(near / 2, least_size, largest)});
  }
  return spots;
}

}  // namespace

double clearance(Point point, const Setting& setting) {
  return clearance_among(blocks_of(setting.medium, setting.scene), point, setting);
}

std::optional<double> static_size(const Setting& setting) {
  const Box device = bounds(setting.scene);
  const double size = std::max(device.x.length(), device.y.length()) / setting.medium.wavelength;
  const bool is_static = setting.medium.polarization == Polarization::TM && size > 0 && size < largest_static;
  return is_static ? std::optional(size) : std::nullopt;
}

bool needs_smearing(const Medium& medium, const Frame& frame, const SourceSpec& source) {
  const auto* dipole = std::get_if<Dipole>(&source);
  return medium.polarization == Polarization::TM && dipole != nullptr && frame.holds(dipole->at);
}

bool needs_smearing(const Setting& setting, const Frame& frame) {
  return std::ranges::any_of(
      setting.lights, [&](const Light& light) { return needs_smearing(setting.medium, frame, light.spec); });
}

std::vector<Slice> graded_slices(const Setting& setting, const Frame& frame, double richness) {
  std::vector<Spot> spots = point_spots(setting, frame);
  for (const PlasmonicFace& face : plasmonic_faces(setting.medium, setting.scene))
    spots.push_back({face.y, std::max(corner_size / (richness * richness), least_size)});
  if (const std::optional<double> size = static_size(setting)) {
    const Interval y = bounds(setting.scene).y;
    for (const double face : {y.low, y.high})
      spots.push_back({face / frame.wavelength, std::max(*size / (growth * richness), least_size)});
  }
  // The finest cuts are made first, and a coarser one only where none is near. So many spots share their
  // slices.
  std::vector<std::pair<double, double>> wanted;
  for (const Spot spot : spots) {
    for (double reach = spot.size; reach < graded_reach; reach *= growth)
      wanted.insert(wanted.end(), {{reach, spot.y - reach}, {reach, spot.y + reach}});
  }
  std::sort(wanted.begin(), wanted.end());
  const std::vector<double>& faces = frame.painting.faces();
  std::set<double> cuts(faces.begin(), faces.end());
  for (const auto& [reach, y] : wanted) {
    const auto next = cuts.lower_bound(y - reach / 2);
    if (faces.front() < y && y < faces.back() && *next > y + reach / 2) cuts.insert(y);
  }

  std::vector<Slice> slices;
  int slab = 0;
  for (auto low = cuts.begin(), high = std::next(low); high != cuts.end(); low = high++) {
    const Interval y{*low, *high};
    const auto is_near = [&](Spot spot) { return std::max(y.low - spot.y, spot.y - y.high) < graded_reach; };
    const auto is_held = [&](Point point) { return contains(y, point.y); };
    slices.push_back(
        {y, slab, std::ranges::any_of(spots, is_near), std::ranges::any_of(frame.points, is_held)});
    if (y.high == faces[slab + 1]) ++slab;
  }
  return slices;
}

}  // namespace colonnade::walls

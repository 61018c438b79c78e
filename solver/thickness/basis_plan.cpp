// Where the field is singular, one polynomial across a slab converges slowly and rings far from the cause. So
// slabs are cut into slices that shrink geometrically towards dipoles and probes, and in TM towards the
// corners of metals.
#include "solver/thickness/basis_plan.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace colonnade::walls {
namespace {

/// Legendre's terms of exp(i phase t) start to fall at the degree `phase`, over a width of its cube root. The
/// lean basis goes this many such widths beyond, and as many degrees more for the corners of a slab that is
/// not thin.
constexpr double margin = 1.2;
/// Of the degree `phase`. The rest grows with the level, so that two levels differ even in a thick slab.
constexpr double fixed_share = 0.8;
/// For each unit of richness, in a slice near a singularity. Each degree gains a factor of about three there.
constexpr double graded_degrees = 1.6;
/// By how much the terms for a metal's skin have fallen at the lean level. Errors go as the square of that.
constexpr double skin_e_folds = 4;
/// In wavelengths. A narrower device iterates in milliseconds anyway.
constexpr double wide_device = 200;
/// Of AVX2 in single precision. The basis is the same on every processor.
constexpr int usual_lanes = 8;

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

struct Slice {
  Interval y;
  int slab = 0;
  bool graded = false;  ///< A singularity, and not the wavelength, sets how fast the field varies in it.
  bool holds_point = false;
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

bool any_needs_smearing(const Setting& setting, const Frame& frame) {
  return std::ranges::any_of(
      setting.lights, [&](const Light& light) { return needs_smearing(setting.medium, frame, light.spec); });
}

std::vector<Spot> point_spots(const Setting& setting, const Frame& frame) {
  // In TE a point's near field is only logarithmic, and the corners have none.
  const bool tm = setting.medium.polarization == Polarization::TM;
  const double largest = any_needs_smearing(setting, frame) ? tm_dipole_size : point_size;
  const std::vector<Block> blocks = blocks_of(setting.medium, setting.scene);
  std::vector<Spot> spots;
  for (const Point point : frame.points) {
    const double near = tm ? clearance_among(blocks, point, setting) : HUGE_VAL;
    spots.push_back({point.y, std::clamp(near / 2, least_size, largest)});
  }
  return spots;
}

/// From the bottom, without gaps.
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

}  // namespace

std::optional<double> static_size(const Setting& setting) {
  const Box device = bounds(setting.scene);
  const double size = std::max(device.x.length(), device.y.length()) / setting.medium.wavelength;
  const bool is_static = setting.medium.polarization == Polarization::TM && size > 0 && size < largest_static;
  return is_static ? std::optional(size) : std::nullopt;
}

double clearance(Point point, const Setting& setting) {
  return clearance_among(blocks_of(setting.medium, setting.scene), point, setting);
}

bool needs_smearing(const Medium& medium, const Frame& frame, const SourceSpec& source) {
  const auto* dipole = std::get_if<Dipole>(&source);
  return medium.polarization == Polarization::TM && dipole != nullptr && frame.holds(dipole->at);
}

double wave_degree(double phase, double richness) {
  const double surplus =
      (1 - fixed_share) * phase + margin * (std::cbrt(phase) + std::min(1.0, std::sqrt(phase)));
  return fixed_share * phase + surplus * richness;
}

int degree_for(double thickness, Complex permittivity, double richness) {
  const double phase = pi * std::sqrt(std::abs(permittivity)) * thickness;
  double degree = wave_degree(phase, richness);
  // Light enters a metal only by its skin. The terms of exp(phase t) fall as exp(-degree^2 / (2 phase)).
  if (permittivity.real() < 0)
    degree = std::min(degree, 2 * richness + std::sqrt(2 * phase * skin_e_folds * richness));
  return static_cast<int>(std::min(1e6, std::ceil(degree)));
}

BasisPlan plan_basis(const Setting& setting, const Frame& frame, double level) {
  const double richness = richness_of(level);
  const std::vector<Vector> materials = frame.painting.materials();
  const bool smeared = any_needs_smearing(setting, frame);
  BasisPlan plan{setting.medium.polarization, {}, {}, {setting.medium, setting.scene}};
  for (const Slice& slice : graded_slices(setting, frame, richness)) {
    int degree = 1;
    for (const Complex permittivity : materials[slice.slab]) {
      degree = std::max({degree, degree_for(slice.y.length(), permittivity, richness),
                         degree_for(slice.y.length(), plan.crystals.across(permittivity), richness)});
    }
    if (slice.graded) degree = std::max(degree, static_cast<int>(std::ceil(1 + graded_degrees * richness)));
    if (slice.holds_point || smeared) degree += kernel_loss;
    plan.elements.push_back({slice.y, degree, frame.painting.backdrops().front()[slice.slab], slice.slab});
  }
  choose_chains(setting, frame, richness, plan);
  // In a wide device's early iterations speed counts most, and a degree may go to save a vector. The chains
  // must not give way: their error can amplify guided light, and a wide design would soon make a laser of it.
  Element& highest = *std::ranges::max_element(plan.elements, {}, &Element::degree);
  const bool hurried = richness < 1 || (richness == 1 && frame.box.x.length() > wide_device);
  if (hurried && plan.size() % usual_lanes == 1 && highest.degree >= usual_lanes) --highest.degree;
  return plan;
}

}  // namespace colonnade::walls

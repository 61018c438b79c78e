// The grid's error grows with the phase that a cell spans in the densest material, and with the number of
// wavelengths that light travels through shapes. docs/geometry.md and docs/materials.md have the
// measurements.
#include <fmt/format.h>

#include <cmath>

#include "core/accuracy.hpp"
#include "solver/grid/grid.hpp"

namespace colonnade {
namespace {

/// Points per wavelength inside the material. TM is of lower order, and its corners sharpen with the index.
constexpr double te_points = 20, tm_points = 20, tm_points_per_index = 2;
/// Shapes thicker than this many wavelengths of the material gather more phase error, and get more points.
constexpr double usual_thickness = 3, most_for_thickness = 1.6;
/// TE pays for more, since its grids are cheaper and stacked gratings resonate.
constexpr double te_thickness_power = 0.42, tm_thickness_power = 1.0 / 3;
/// Sampling a bump every 1.5 sigma misses its integral by 0.06%.
constexpr double widest_cell_in_sigmas = 1.5;
/// A bump may raise the default this far. One that is narrower still gets a warning.
constexpr double most_for_bumps = 4;
/// Under this share of the default, errors of several percent are usual.
constexpr double too_coarse = 0.55;
/// Beyond this |eps| the grid needs over 600 points per wavelength, and nothing was checked.
constexpr double largest_magnitude = 1000;
/// In TM, a metal's smoothed surface holds resonant cells. Beyond this real part the solve stalls on them.
constexpr double tm_most_negative = -20;

/// The total height that sharp shapes cover.
double covered_height(const std::vector<Reach>& parts) {
  std::vector<Interval> heights;
  for (const Reach& part : parts) {
    if (!part.smooth) heights.push_back(part.box.y);
  }
  double total = 0;
  for (const Interval y : union_of(std::move(heights))) total += y.length();
  return total;
}

double resolution_for_index(const Medium& medium, const std::vector<Reach>& parts) {
  constexpr double highest_dielectric = 4;  // Corners grow no sharper beyond it.
  const double index = highest_index(medium, parts);
  const bool te = medium.polarization == Polarization::TE;
  const double points =
      te ? te_points : tm_points + tm_points_per_index * std::min(index, highest_dielectric);
  const double thickness = index * covered_height(parts) / medium.wavelength / usual_thickness;
  return index * points *
         std::clamp(std::pow(thickness, te ? te_thickness_power : tm_thickness_power), 1.0,
                    most_for_thickness);
}

double resolution_for_bumps(const Medium& medium, const Scene& scene) {
  double resolution = 0;
  for (const Shape& shape : scene.shapes) {
    if (const auto* bump = std::get_if<GaussianBump>(&shape.outline)) {
      resolution = std::max(resolution, medium.wavelength / (widest_cell_in_sigmas * bump->sigma));
    }
  }
  return resolution;
}

bool has_flat_cells(const Medium& medium, const Scene& scene, double resolution) {
  const Grid grid = make_grid(medium, scene, resolution);
  return std::adjacent_find(grid.slots.begin(), grid.slots.end(), [&](const Slot& a, const Slot& b) {
           return b.component == Component::Ex && b.y - a.y < 0.999 * flattest_cell * grid.spacing;
         }) != grid.slots.end();
}

}  // namespace

double highest_index(const Medium& medium, const std::vector<Reach>& parts) {
  double most = 1;
  for (Complex value : seen_permittivities(medium, parts)) most = std::max(most, std::abs(value));
  return std::sqrt(most);
}

double default_resolution(const Medium& medium, const Scene& scene) {
  const double resolution = resolution_for_index(medium, reaches(medium, scene));
  return std::ceil(std::clamp(resolution_for_bumps(medium, scene), resolution, most_for_bumps * resolution) -
                   1e-9);
}

std::optional<std::string> beyond_grid(const Medium& medium, const Scene& scene) {
  if (medium.birefringent()) {
    return "in TM the grid takes no layer of the background whose xx and yy differ. Walls do, with "
           "rectangles and upright pillars";
  }
  const std::string way_out = "A mirror of any metal can be a layer of the background";
  for (const Complex value : seen_permittivities(medium, reaches(medium, scene))) {
    if (!(std::abs(value) <= largest_magnitude))
      return broken_rule(value,
                         fmt::format("its magnitude may be {:g} at most. {}", largest_magnitude, way_out));
    if (medium.polarization == Polarization::TM && value.real() < tm_most_negative)
      return broken_rule(
          value, fmt::format("in TM its real part must be {:g} or more. {}", tm_most_negative, way_out));
  }
  return beyond_maxwell(medium, scene);
}

std::vector<std::string> grid_warnings(const Medium& medium, const Scene& scene, double resolution) {
  const std::vector<Reach> parts = reaches(medium, scene);
  const bool tm = medium.polarization == Polarization::TM;
  std::vector<std::string> warnings;
  if (tm &&
      std::ranges::any_of(seen_permittivities(medium, parts), [](Complex eps) { return eps.real() < 0; })) {
    warnings.emplace_back(
        "A shape is a metal, or cuts into one. In TM its surface converges slowly: expect errors of 1 to 2% "
        "on smooth shapes, more at corners or near a plasmon resonance, and a solve that is slow or fails.");
  }
  if (const double needed = resolution_for_index(medium, parts);
      !parts.empty() && resolution < too_coarse * needed) {
    warnings.push_back(
        fmt::format("A resolution of {:g} is too low for an index of {:.3g}: an error under 1% takes about "
                    "{:.0f} points per wavelength.",
                    resolution, highest_index(medium, parts), needed));
  }
  if (const double needed = resolution_for_bumps(medium, scene); resolution < needed) {
    warnings.push_back(
        fmt::format("A gaussian shape is too narrow for a resolution of {:g}: it is sampled, never smoothed, "
                    "and needs {:.0f}.",
                    resolution, std::ceil(needed)));
  }
  if (tm && medium.faces.size() > 1 && has_flat_cells(medium, scene, resolution)) {
    warnings.emplace_back(
        "Shapes come close to both faces of a background layer that is much thinner than a cell, which is "
        "less accurate in TM. Raise the resolution.");
  }
  return warnings;
}

}  // namespace colonnade

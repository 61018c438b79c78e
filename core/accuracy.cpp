// The error grows with the phase that a cell spans in the densest material, and with the number of
// wavelengths that light travels through shapes. docs/geometry.md and docs/materials.md have the
// measurements.
#include "core/accuracy.hpp"

#include <fmt/format.h>

#include <cmath>
#include <functional>

#include "core/reach.hpp"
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
/// Harmonic means divide by eps.
constexpr double tm_least = 1e-3;

std::vector<Complex> seen_values(const Permittivity& eps, Polarization polarization) {
  if (polarization == Polarization::TE) return {eps.zz};
  const Complex mean = (eps.xx + eps.yy) / 2.0, half = (eps.xx - eps.yy) / 2.0;
  const Complex spread = std::sqrt(half * half + eps.xy * eps.xy);
  return {eps.xx, eps.yy, mean + spread, mean - spread};
}

/// Every permittivity that lies on the grid: of the shapes, and of the layers that they displace.
std::vector<Complex> gridded_values(const Medium& medium, const std::vector<Reach>& parts) {
  std::vector<Complex> values;
  for (const Reach& part : parts) {
    for (Complex value : seen_values(part.permittivity, medium.polarization)) values.push_back(value);
    values.push_back(medium.permittivity[part.layer]);
  }
  return values;
}

double highest_index(const std::vector<Complex>& values) {
  double most = 1;
  for (Complex value : values) most = std::max(most, std::abs(value));
  return std::sqrt(most);
}

/// The total height that sharp shapes cover.
double covered_height(std::vector<Reach> parts) {
  std::sort(parts.begin(), parts.end(), lower_first);
  double total = 0, top = -HUGE_VAL;
  for (const Reach& part : parts) {
    if (part.smooth || part.box.y.high <= top) continue;
    total += part.box.y.high - std::max(top, part.box.y.low);
    top = part.box.y.high;
  }
  return total;
}

double resolution_for_index(const Medium& medium, const std::vector<Reach>& parts) {
  constexpr double highest_dielectric = 4;  // Corners grow no sharper beyond it.
  const double index = highest_index(gridded_values(medium, parts));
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

/// The first rule that a permittivity breaks. `rule` returns an empty text for a value that is allowed.
std::optional<std::string> broken_rule(const Medium& medium, const Scene& scene,
                                       const std::function<std::string(Complex, bool tm)>& rule) {
  for (const Complex value : gridded_values(medium, reaches(medium, scene))) {
    const std::string broken = rule(value, medium.polarization == Polarization::TM);
    if (broken.empty()) continue;
    return fmt::format("a shape has, or cuts into, a permittivity of [{:.4g}, {:.4g}], and {}", value.real(),
                       value.imag(), broken);
  }
  return {};
}

bool has_flat_cells(const Medium& medium, const Scene& scene, double resolution) {
  const Grid grid = make_grid(medium, scene, resolution);
  return std::adjacent_find(grid.slots.begin(), grid.slots.end(), [&](const Slot& a, const Slot& b) {
           return b.component == Component::Ex && b.y - a.y < 0.999 * flattest_cell * grid.spacing;
         }) != grid.slots.end();
}

}  // namespace

double highest_index(const Medium& medium, const Scene& scene) {
  return highest_index(gridded_values(medium, reaches(medium, scene)));
}

double default_resolution(const Medium& medium, const Scene& scene) {
  const double resolution = resolution_for_index(medium, reaches(medium, scene));
  return std::ceil(std::clamp(resolution_for_bumps(medium, scene), resolution, most_for_bumps * resolution) -
                   1e-9);
}

std::optional<std::string> beyond_maxwell(const Medium& medium, const Scene& scene) {
  return broken_rule(medium, scene, [](Complex value, bool tm) -> std::string {
    if (tm && std::abs(value) < tm_least)
      return fmt::format("in TM its magnitude must be {:g} at least", tm_least);
    if (tm && value.real() < 0 && value.imag() == 0)
      return "in TM a metal must have loss: without it the field at a corner has no limit";
    return "";
  });
}

std::optional<std::string> beyond_grid(const Medium& medium, const Scene& scene) {
  if (medium.birefringent()) {
    return "in TM the grid takes no layer of the background whose xx and yy differ. Walls do, with "
           "rectangles and upright pillars";
  }
  const auto reason = broken_rule(medium, scene, [](Complex value, bool tm) -> std::string {
    if (!(std::abs(value) <= largest_magnitude))
      return fmt::format("its magnitude may be {:g} at most", largest_magnitude);
    if (tm && value.real() < tm_most_negative)
      return fmt::format("in TM its real part must be {:g} or more", tm_most_negative);
    return "";
  });
  if (reason) return *reason + ". A mirror of any metal can be a layer of the background";
  return beyond_maxwell(medium, scene);
}

bool has_tm_metal(const Medium& medium, const Scene& scene) {
  // Light then dies within a third of a wavelength, and cells of the smoothed surface are nearly resonant.
  constexpr double strong_extinction = 0.5;
  return medium.polarization == Polarization::TM &&
         std::ranges::any_of(gridded_values(medium, reaches(medium, scene)), [](Complex value) {
           return value.real() < 0 || std::sqrt(value).imag() > strong_extinction;
         });
}

bool has_gain(const Medium& medium, const Scene& scene) {
  const std::vector<Reach> parts = reaches(medium, scene);
  const auto amplifies = [&](const Reach& part) {
    const Permittivity& eps = part.permittivity;
    if (medium.polarization == Polarization::TE) return eps.zz.imag() < 0;
    return std::min(eps.xx.imag(), eps.yy.imag()) < 0 ||
           eps.xx.imag() * eps.yy.imag() < 0.999 * std::pow(eps.xy.imag(), 2);
  };
  return std::any_of(parts.begin(), parts.end(), amplifies) ||
         std::any_of(medium.permittivity.begin(), medium.permittivity.end(),
                     [](Complex eps) { return eps.imag() < 0; });
}

std::optional<std::string> gain_warning(const Medium& medium, const Scene& scene) {
  if (!has_gain(medium, scene)) return {};
  return "A material has gain. The time factor is exp(-iwt), so a lossy index or permittivity has a positive "
         "imaginary part: check its sign.";
}

std::vector<std::string> grid_warnings(const Medium& medium, const Scene& scene, double resolution) {
  const std::vector<Reach> parts = reaches(medium, scene);
  const std::vector<Complex> values = gridded_values(medium, parts);
  const bool tm = medium.polarization == Polarization::TM;
  std::vector<std::string> warnings;
  if (tm && std::any_of(values.begin(), values.end(), [](Complex eps) { return eps.real() < 0; })) {
    warnings.emplace_back(
        "A shape is a metal, or cuts into one. In TM its surface converges slowly: expect errors of 1 to 2% "
        "on smooth shapes, more at corners or near a plasmon resonance, and a solve that is slow or fails.");
  }
  if (const double needed = resolution_for_index(medium, parts);
      !parts.empty() && resolution < too_coarse * needed) {
    warnings.push_back(
        fmt::format("A resolution of {:g} is too low for an index of {:.3g}: an error under 1% takes about "
                    "{:.0f} points per wavelength.",
                    resolution, highest_index(values), needed));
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

// In TM the field at a corner grows as a power of 1 / distance. Between dielectrics, and at a good conductor,
// that power is a third at most, and polynomials follow it well. It rises to 1 as a metal's permittivity
// nears -3 times its neighbour's. From there to -1/3 times, a plasmon runs into the corner, ever more slowly,
// and only loss stops it.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "solver/thickness/painting.hpp"

namespace colonnade::walls {
namespace {

/// Of the metal's permittivity to minus the dielectric's, or its inverse. A right angle traps a plasmon up to
/// the first. Beyond the second, its power is within a fifth of a perfect conductor's.
constexpr double trapping_contrast = 3, plasmonic_contrast = 10;
/// From this loss tangent on, a trapped plasmon has died out before it reaches the finest element.
constexpr double damping_loss = 0.1;

double contrast(Complex metal, double dielectric) {
  return std::max(std::abs(metal) / dielectric, dielectric / std::abs(metal));
}

/// A material, and the heights that it spans.
struct Band {
  double low, high, real, imaginary;
  auto operator<=>(const Band&) const = default;  // NOLINT(modernize-use-nullptr): it compares with 0
  bool reaches(double y) const { return low - same_face < y && y < high + same_face; }
};

}  // namespace

std::vector<PlasmonicFace> plasmonic_faces(const Medium& medium, const Scene& scene) {
  if (medium.polarization == Polarization::TE) return {};
  std::set<Band> bands;
  std::set<double> heights;
  for (const auto& [box, permittivity] : blocks_of(medium, scene)) {
    bands.insert({box.y.low, box.y.high, permittivity.real(), permittivity.imag()});
    heights.insert({box.y.low, box.y.high});
  }
  // Rounding may give one face several heights.
  if (heights.size() > 4 * most_slabs) return {};
  std::vector<double> faces{-HUGE_VAL};
  for (const double face : medium.faces) {
    const double y = faces.emplace_back(face / medium.wavelength);
    if (std::ranges::any_of(bands, [&](const Band& band) { return band.reaches(y); })) heights.insert(y);
  }
  faces.push_back(HUGE_VAL);
  for (std::size_t i = 0; i + 1 < faces.size(); ++i)
    bands.insert({faces[i], faces[i + 1], medium.permittivity[i].real(), medium.permittivity[i].imag()});

  std::vector<Band> metals;
  std::ranges::copy_if(bands, std::back_inserter(metals), [](const Band& band) { return band.real < 0; });
  std::vector<PlasmonicFace> found;
  for (const double y : heights) {
    std::optional<PlasmonicFace> worst;
    double least = plasmonic_contrast;
    for (const Band& metal : metals) {
      if (!metal.reaches(y)) continue;
      for (const Band& other : bands) {
        if (other.real <= 0 || !other.reaches(y)) continue;
        const double ratio = contrast({metal.real, metal.imaginary}, other.real);
        if (ratio < least) least = ratio, worst = {y, {metal.real, metal.imaginary}, other.real};
      }
    }
    if (worst) found.push_back(*worst);
  }
  return found;
}

std::vector<std::string> corner_doubts(const Medium& medium, const Scene& scene) {
  for (const auto& [y, metal, dielectric] : plasmonic_faces(medium, scene)) {
    const bool damped = metal.imag() > -damping_loss * metal.real();
    if (damped || contrast(metal, dielectric) > trapping_contrast) continue;
    return {fmt::format(
        "At y = {:g}, a metal of permittivity {:.3g}{:+.3g}i may meet one of {:.3g} in a corner. In TM such "
        "a corner traps a plasmon, and the result depends on how sharp it really is: the absorption and the "
        "near field may be several percent off, whatever the estimated error.",
        y * medium.wavelength, metal.real(), metal.imag(), dielectric)};
  }
  return {};
}

}  // namespace colonnade::walls

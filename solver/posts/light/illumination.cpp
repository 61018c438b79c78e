#include "solver/posts/light/illumination.hpp"

#include <algorithm>

#include "solver/background/green/modes.hpp"
#include "solver/background/green/poles.hpp"
#include "solver/posts/light/arriving.hpp"
#include "solver/posts/light/dipole.hpp"

namespace colonnade::posts {

double highest_kappa(const Medium& medium, double tolerance) {
  double densest = wavenumber;
  for (int layer = 0; layer < medium.layers(); ++layer)
    densest = std::max(densest, wavenumber * std::sqrt(medium.permittivity[layer]).real());
  Medium tm = medium;
  tm.polarization = Polarization::TM;
  // Only a plasmon is slower than that. Unless it is absorbed, it carries power away from the posts.
  if (has_plasmons(tm) && std::ranges::none_of(tm.permittivity, [](Complex each) { return absorbs(each); })) {
    for (const Mode& mode : find_modes(tm))
      densest = std::max(densest, wavenumber * mode.effective_index.real());
  }
  // One e-fold more allows for the growth of a near field's waves with kappa.
  return std::hypot(densest, (1 - std::log(tolerance)) / near_zone);
}

bool is_distant(Interval post_heights, double z) {
  constexpr double rounding = 1e-9;
  return distance_from(post_heights, z) >= near_zone - rounding;
}

SpaceSource in_wavelengths(SpaceSource source, double wavelength) {
  const auto scale = [&](SpacePoint& point) {
    point = {point.x / wavelength, point.y / wavelength, point.z / wavelength};
  };
  if (auto* dipole = std::get_if<SpaceDipole>(&source)) scale(dipole->at);
  if (auto* beam = std::get_if<SpaceBeam>(&source)) {
    scale(beam->center);
    beam->waist /= wavelength;
  }
  return source;
}

std::unique_ptr<Illumination> Illumination::of(const Medium& medium, const SpaceSource& source,
                                               double tolerance) {
  return std::visit([&](const auto& own) { return illumination_of(medium, own, tolerance); }, source);
}

std::vector<SpaceFields> Illumination::at(std::span<const SpacePoint> points) const {
  std::vector<SpaceFields> fields(points.size());
  add_fields(FieldRequest::of_all(points, {}, fields));
  return fields;
}

std::vector<SpaceFields> Illumination::on(const LevelPlane& plane) const {
  const std::vector<SpacePoint> points = points_of(plane);
  std::vector<SpaceFields> fields(points.size());
  add_fields(FieldRequest::of_all(points, step_of(plane), fields));
  return fields;
}

}  // namespace colonnade::posts

#include "geometries/cylindrical/context.hpp"

#include "colonnade/errors.hpp"
#include "core/polarization.hpp"
#include "geometries/cylindrical/leaving_power.hpp"
#include "monitors/cylindrical/lens.hpp"
#include "solver/background/green/modes.hpp"
#include "solver/interface/emitters.hpp"

namespace colonnade {

PerfectFocus CylindricalContext::perfect_focus(Point focus) const {
  const double distance = distance_from(heights(), focus.y);
  const Interval angles{std::atan2(aperture().low - focus.x, distance),
                        std::atan2(aperture().high - focus.x, distance)};
  const double medium = slope_divisor(polarization(), std::norm(index(focus))).real();
  return {{focus, components_of(polarization())[0]},
          aperture_power() * medium * sinc_peak(angles, wavelength()),
          aperture().length()};
}

double CylindricalContext::power_in_uniform_medium(const Dipole& dipole) const {
  // Only a crystal or a loss makes it depend on the material, so the design is left out.
  return uniform_power(dipole, medium_,
                       material_at(dipole.at, medium_, {scene_of(problem_, case_).shapes, {}}, {}));
}

PowerForm CylindricalContext::power_between(Interval angles) const {
  return far_field_power(angles, medium_, device_, case_.source, *source_);
}

void CylindricalContext::require_in_plane(const Measurement& measurement) {
  if (std::holds_alternative<SpaceField>(measurement) || std::holds_alternative<ConeWave>(measurement))
    throw InputError(
        "the objective measures a point with a z or a cone of light, and the job is not \"axisymmetric\"");
}

void CylindricalContext::check(const std::vector<Measurement>& measurements) const {
  int highest_mode = 0;
  for (const Measurement& each : measurements) {
    require_in_plane(each);
    if (std::holds_alternative<OrderAmplitude>(each))
      throw InputError("the objective measures a diffraction order, and the job has no \"period\"");
    if (const auto* mode = std::get_if<ModeAmplitude>(&each))
      highest_mode = std::max(highest_mode, mode->order);
    // This throws for a beam that the background cannot carry.
    if (!std::holds_alternative<PointField>(each) && !std::holds_alternative<DipolePower>(each))
      source_->leaving(each);
  }
  if (highest_mode > 0) find_mode(medium_, highest_mode);  // And this for a mode.
}

}  // namespace colonnade

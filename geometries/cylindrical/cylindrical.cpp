#include "geometries/cylindrical/cylindrical.hpp"

#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "core/polarization.hpp"
#include "design/starts/edges/row_start.hpp"
#include "geometries/table.hpp"
#include "monitors/cylindrical/lens.hpp"
#include "solver/background/green/modes.hpp"
#include "solver/interface/emitters.hpp"

namespace colonnade {
namespace {

class CylindricalGeometry final : public JobGeometry {
 public:
  std::string_view name() const override { return "cylindrical"; }
  std::string_view title() const override { return "a cylindrical job"; }
  Ends ends() const override { return {}; }
  StartChoices starts() const override {
    return {{&coupler_start, &lens_start}, {&coupler_start, &lens_start}};
  }
  bool is_finite() const override { return true; }
  std::unique_ptr<CaseContext> context(const Problem& problem, const Case& which) const override {
    return std::make_unique<CylindricalContext>(problem, which);
  }
};

/// Whether a point, or a point of a list, has a z.
bool has_z(const Json& value) {
  if (!value.is_array() || value.empty()) return false;
  return value[0].is_array() ? std::any_of(value.begin(), value.end(), has_z) : value.size() == 3;
}

void refuse_z(const Json& value, const Place& place) {
  for (std::size_t i = 0; value.is_array() && i < value.size(); ++i)
    if (value[i].is_object()) refuse_z(value[i], place.item(i));
  if (!value.is_object()) return;
  const bool built_in = value.contains("type") && (value["type"] == "points" || value["type"] == "line" ||
                                                   value["type"] == "intensity" || value["type"] == "strehl");
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (built_in && has_z(*item))
      place.key(item.key())
          .refuse(*item,
                  "a point is [x, y]. Only a job with \"geometry\": \"axisymmetric\" or \"3d\" has a z");
    refuse_z(*item, place.key(item.key()));
  }
}

}  // namespace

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

std::shared_ptr<const JobGeometry> cylindrical_geometry() {
  return std::make_shared<CylindricalGeometry>();
}

void conform_to_plane(Json& job, const Place& place, bool /*chose_polarization*/) {
  refuse_z(job, place);
}

const GeometryKind cylindrical_kind{
    [](const Json&) { return true; }, conform_to_plane,
    [](const JsonOptions&, const Problem&) { return cylindrical_geometry(); }};

}  // namespace colonnade

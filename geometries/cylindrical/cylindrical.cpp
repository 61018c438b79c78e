#include "geometries/cylindrical/cylindrical.hpp"

#include <nlohmann/json.hpp>

#include "design/starts/edges/coupler_start.hpp"
#include "design/starts/edges/lens_start.hpp"
#include "geometries/cylindrical/context.hpp"
#include "geometries/table.hpp"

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
                                                   value["type"] == "intensity");
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (built_in && has_z(*item))
      place.key(item.key())
          .refuse(*item, "a point is [x, y]. Only a job with \"geometry\": \"axisymmetric\" has a z");
    refuse_z(*item, place.key(item.key()));
  }
}

}  // namespace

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

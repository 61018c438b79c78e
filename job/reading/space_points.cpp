#include "job/reading/space_points.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "job/reading/json_options.hpp"

namespace colonnade {
namespace {

/// Those of these types' keys that are points.
constexpr std::pair<const char*, const char*> flat_points[] = {{"dipole", "at"},
                                                               {"gaussian_beam", "center"},
                                                               {"strehl", "focus"},
                                                               {"gaussian_overlap", "center"},
                                                               {"flux", "from"},
                                                               {"flux", "to"},
                                                               {"intensity_profile", "from"},
                                                               {"intensity_profile", "to"}};

void flatten_points(Json& value, const Place& place) {
  for (std::size_t i = 0; value.is_array() && i < value.size(); ++i)
    if (value[i].is_object()) flatten_points(value[i], place.item(i));
  if (!value.is_object()) return;
  for (const auto& [type, key] : flat_points) {
    if (!value.contains("type") || value["type"] != type || !value.contains(key) || value[key].size() != 3)
      continue;
    if (value[key][2] != 0) place.key(key).refuse(value[key], "it must lie in the plane z = 0");
    value[key].erase(2);
  }
  for (auto item = value.begin(); item != value.end(); ++item) flatten_points(*item, place.key(item.key()));
}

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

void conform_to_geometry(Json& job, const std::string& file, bool chose_polarization) {
  if (job.value("geometry", "") != "axisymmetric") return refuse_z(job, {file, ""});
  if (!chose_polarization) job.erase("polarization");
  flatten_points(job, {file, ""});
}

}  // namespace colonnade

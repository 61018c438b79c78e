#include "solver/posts/near/zones.hpp"

#include <cmath>

#include "solver/posts/light/illumination.hpp"

namespace colonnade::posts {
namespace {

constexpr int distant_zone = -1;
/// In wavelengths: how far beside the posts the first frame reaches. Each next one reaches so many times
/// further, which costs its chains a few more elements.
constexpr double first_reach = 4, reach_growth = 16;

}  // namespace

int zone_at(const Device& device, SpacePoint point) {
  const double beside = device.cell ? 0 : distance_beside(device, point);
  return static_cast<int>(std::ceil(std::log(std::max(beside / first_reach, 1.0)) / std::log(reach_growth)));
}

NearFrame frame_of_zone(const Device& device, int zone) {
  return {{device.post_heights.low - near_zone, device.post_heights.high + near_zone},
          first_reach * std::pow(reach_growth, zone)};
}

int Zones::zone_of(SpacePoint point) const {
  return is_distant(device_.post_heights, point.z) ? distant_zone : zone_at(device_, point);
}

const FieldsAt& Zones::solve_for(int zone) const {
  FieldsAt& solve = solves_[zone];
  if (!solve) solve = again_(frame_of_zone(device_, zone));
  return solve;
}

std::vector<SpaceFields> Zones::at(std::span<const SpacePoint> points) const {
  std::map<int, std::vector<std::size_t>> by_zone;
  for (std::size_t i = 0; i < points.size(); ++i) by_zone[zone_of(points[i])].push_back(i);
  std::vector<SpaceFields> fields(points.size());
  for (const auto& [zone, members] : by_zone) {
    std::vector<SpacePoint> own;
    for (const std::size_t i : members) own.push_back(points[i]);
    const std::vector<SpaceFields> found = zone == distant_zone ? distant_.at(own) : solve_for(zone)(own);
    for (std::size_t i = 0; i < members.size(); ++i) fields[members[i]] = found[i];
  }
  return fields;
}

std::vector<SpaceFields> Zones::on(const LevelPlane& plane) const {
  if (is_distant(device_.post_heights, plane.z)) return distant_.on(plane);
  std::vector<SpacePoint> points;
  for (Index j = 0; j < plane.y.count; ++j)
    for (Index i = 0; i < plane.x.count; ++i) points.push_back({plane.x[i], plane.y[j], plane.z});
  return at(points);
}

}  // namespace colonnade::posts

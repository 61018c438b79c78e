#pragma once

#include "monitors/monitor.hpp"

namespace colonnade {

struct PointsMonitor {
  std::vector<Point> at;

  operator std::shared_ptr<const MonitorKind>() const {
    std::vector<SpacePoint> points;
    for (const Point point : at) points.push_back({point.x, point.y, 0});
    return points_monitor(std::move(points));
  }
};

}  // namespace colonnade

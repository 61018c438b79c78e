// The kinds of monitor that code makes or looks into. One that only jobs name needs no place here: see
// kind.hpp.
#pragma once

#include "monitors/monitor.hpp"

namespace colonnade {

struct PointsMonitor {
  std::vector<Point> at;
  std::vector<double> z{};  ///< Of each point, in an axisymmetric job.

  static constexpr const char* type = "points";
  static PointsMonitor read(const Options& options);
  void check(const Checker& checker) const;
  void measure(const Bench& bench, MonitorResult& result) const;
};

/// Evenly spaced samples, both ends included. In every monitor a count of 0 asks for the default.
struct LineMonitor {
  Point from, to;
  Index samples = 0;
  std::array<double, 2> z{};  ///< Of its ends, in an axisymmetric job.

  static constexpr const char* type = "line";
  static LineMonitor read(const Options& options);
  void check(const Checker& checker) const;
  void measure(const Bench& bench, MonitorResult& result) const;
};

struct MapMonitor {
  Interval x, y;
  Index samples_x = 0, samples_y = 0;

  static constexpr const char* type = "map";
  static MapMonitor read(const Options& options);
  void check(const Checker& checker) const;
  void measure(const Bench& bench, MonitorResult& result) const;
};

struct FarFieldMonitor {
  Interval angles{-pi / 2, pi / 2};
  Index samples = 0;

  static constexpr const char* type = "far_field";
  static FarFieldMonitor read(const Options& options);
  void check(const Checker& checker) const;
  void measure(const Bench& bench, MonitorResult& result) const;
};

/// The power through a segment: upwards, or to the right if the segment is vertical.
struct FluxMonitor {
  Point from, to;

  static constexpr const char* type = "flux";
  static FluxMonitor read(const Options& options);
  void check(const Checker& checker) const;
  void measure(const Bench& bench, MonitorResult& result) const;
};

}  // namespace colonnade

#include "monitors/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

constexpr double default_samples_per_wavelength = 8;
constexpr Index most_default_line = 1'000'000, most_default_side = 1'000;
/// Across the narrowest lobe, and for each degree at least.
constexpr double default_samples_per_lobe = 4, default_samples_per_degree = 4;

/// Points go into result.json, and the others into the fields file, at 24 to 40 bytes each.
constexpr Index most_points = 100'000, most_line_samples = 10'000'000, most_pixels = 100'000'000;
/// In wavelengths. Further out, a coordinate's rounding shows in the phase.
constexpr double farthest = 1e9;
/// In wavelengths. A flux is summed from samples, some dozens for each.
constexpr double longest_flux = 1e6;

Index default_samples(double length, const Medium& medium, Index most) {
  const double wanted = std::ceil(default_samples_per_wavelength * length / medium.wavelength) + 1;
  return static_cast<Index>(std::min(wanted, static_cast<double>(most)));
}

double distance(Point a, Point b) {
  return std::hypot(a.x - b.x, a.y - b.y);
}

struct Checker {
  const std::string& name;
  const Medium& medium;

  [[noreturn]] void refuse(const char* key, const std::string& reason) const {
    throw InputError(fmt::format("monitors.{}.{}: {}", name, key, reason));
  }
  void place(const char* key, std::initializer_list<double> coordinates) const {
    for (double value : coordinates)
      if (!(std::abs(value) <= farthest * medium.wavelength))
        refuse(key,
               fmt::format("{:g} is past the limit of {:g} wavelengths from the origin", value, farthest));
  }
  void count(const char* key, Index value, Index most) const {
    if (value < 0) refuse(key, fmt::format("{} samples: the count must be above 0", value));
    if (value > most) refuse(key, fmt::format("{} samples are past the limit of {}", value, most));
  }
  void rising(const char* key, Interval range, double unit = 1) const {
    if (!(range.low <= range.high))
      refuse(key, fmt::format("[{:g}, {:g}]: the lower value must come first", range.low / unit,
                              range.high / unit));
  }
  void ends(Point from, Point to) const {
    place("from", {from.x, from.y});
    place("to", {to.x, to.y});
    if (distance(from, to) == 0)
      refuse("to", fmt::format("[{:g}, {:g}] must differ from `from`", to.x, to.y));
  }

  void operator()(const PointsMonitor& points) const {
    if (points.at.empty()) refuse("at", "the list is empty: it needs at least one point");
    count("at", std::ssize(points.at), most_points);
    for (Point point : points.at) place("at", {point.x, point.y});
  }
  void operator()(const LineMonitor& line) const {
    ends(line.from, line.to);
    count("samples", line.samples, most_line_samples);
  }
  void operator()(const MapMonitor& map) const {
    place("x", {map.x.low, map.x.high});
    place("y", {map.y.low, map.y.high});
    rising("x", map.x);
    rising("y", map.y);
    count("samples", map.samples_x, most_line_samples);
    count("samples", map.samples_y, most_line_samples);
    const auto sides = map_samples(map, medium);
    count("samples", sides[0] * sides[1], most_pixels);
  }
  void operator()(const FarFieldMonitor& far) const {
    rising("angles", far.angles, radians(1));
    for (double angle : {far.angles.low, far.angles.high})
      if (std::abs(angle) > radians(360))
        refuse("angles", fmt::format("{:g} must lie between -360 and 360 degrees", angle / radians(1)));
    count("samples", far.samples, most_line_samples);
  }
  void operator()(const FluxMonitor& flux) const {
    ends(flux.from, flux.to);
    const double length = distance(flux.from, flux.to) / medium.wavelength;
    if (length > longest_flux)
      refuse("to",
             fmt::format("a length of {:g} wavelengths is past the limit of {:g}", length, longest_flux));
  }
};

}  // namespace

Index line_samples(const LineMonitor& line, const Medium& medium) {
  return line.samples > 0 ? line.samples
                          : default_samples(distance(line.from, line.to), medium, most_default_line);
}

std::array<Index, 2> map_samples(const MapMonitor& map, const Medium& medium) {
  const auto side = [&](Index asked, Interval range) {
    return asked > 0 ? asked : default_samples(range.length(), medium, most_default_side);
  };
  return {side(map.samples_x, map.x), side(map.samples_y, map.y)};
}

Index far_field_samples(const FarFieldMonitor& far, const Medium& medium, double width) {
  if (far.samples > 0) return far.samples;
  const double index =
      std::max(std::sqrt(medium.permittivity.front()).real(), std::sqrt(medium.permittivity.back()).real());
  const double per_radian = std::max(default_samples_per_lobe * index * width / medium.wavelength,
                                     default_samples_per_degree / radians(1));
  // An odd count puts a sample in the middle.
  return static_cast<Index>(
             std::min(std::round(per_radian * far.angles.length()), static_cast<double>(most_default_line))) |
         1;
}

void check_monitor(const Monitor& monitor, const Medium& medium) {
  std::visit(Checker{monitor.name, medium}, monitor.shape);
}

}  // namespace colonnade

#include "monitors/kind.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

constexpr double default_samples_per_wavelength = 8;
/// In wavelengths. Further out, a coordinate's rounding shows in the phase.
constexpr double farthest = 1e9;

}  // namespace

Interval read_range(const Options& options, const std::string& key) {
  const std::vector<double> ends = options.numbers(key);
  options.require(ends.size() == 2 && ends[0] < ends[1], key,
                  "must be a range [low, high], with low under high");
  return {ends[0], ends[1]};
}

Index default_samples(double length, const Medium& medium, Index most) {
  const double wanted = std::ceil(default_samples_per_wavelength * length / medium.wavelength) + 1;
  return static_cast<Index>(std::min(wanted, static_cast<double>(most)));
}

void Checker::refuse(const char* key, const std::string& reason) const {
  throw InputError(fmt::format("monitors.{}.{}: {}", name, key, reason));
}

void Checker::place(const char* key, std::initializer_list<double> coordinates) const {
  for (double value : coordinates)
    if (!(std::abs(value) <= farthest * medium.wavelength))
      refuse(key, fmt::format("{:g} is past the limit of {:g} wavelengths from the origin", value, farthest));
}

void Checker::count(const char* key, Index value, Index most) const {
  if (value < 0) refuse(key, fmt::format("{} samples: the count must be above 0", value));
  if (value > most) refuse(key, fmt::format("{} samples are past the limit of {}", value, most));
}

void Checker::rising(const char* key, Interval range, double unit) const {
  if (!(range.low <= range.high))
    refuse(key,
           fmt::format("[{:g}, {:g}]: the lower value must come first", range.low / unit, range.high / unit));
}

void Checker::ends(Point from, Point to) const {
  place("from", {from.x, from.y});
  place("to", {to.x, to.y});
  if (from == to) refuse("to", fmt::format("[{:g}, {:g}] must differ from `from`", to.x, to.y));
}

Recorder Bench::recorder(MonitorResult& result) const {
  if (file != nullptr) result.group = path;
  Recorder made(file, path, result.type);
  made.attribute("name", result.name);
  return made;
}

}  // namespace colonnade

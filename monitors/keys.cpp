#include "monitors/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

/// In wavelengths. Further out, a coordinate's rounding shows in the phase.
constexpr double farthest = 1e9;
constexpr double default_samples_per_wavelength = 8;

}  // namespace

Interval read_range(const Options& options, const std::string& key) {
  const std::vector<double> ends = options.numbers(key);
  options.require(ends.size() == 2 && ends[0] < ends[1], key,
                  "must be a range [low, high], with low under high");
  return {ends[0], ends[1]};
}

Index sample_count(Index asked, double wavelengths, Index most_by_default) {
  const double wanted = std::ceil(default_samples_per_wavelength * wavelengths) + 1;
  return asked > 0 ? asked : static_cast<Index>(std::min(wanted, static_cast<double>(most_by_default)));
}

void check_place(const char* key, std::initializer_list<double> coordinates, double wavelength) {
  for (const double value : coordinates) {
    if (!(std::abs(value) <= farthest * wavelength))
      throw InputError(fmt::format("{}: {:g} is past the limit of {:g} wavelengths from the origin", key,
                                   value, farthest));
  }
}

void check_count(const char* key, Index value, Index most) {
  if (value < 0) throw InputError(fmt::format("{}: {} samples: the count must be above 0", key, value));
  if (value > most)
    throw InputError(fmt::format("{}: {} samples are past the limit of {}", key, value, most));
}

void check_angles(const char* key, Interval degrees) {
  for (const double angle : {degrees.low, degrees.high})
    if (std::abs(angle) > 360)
      throw InputError(fmt::format("{}: {:g} must lie between -360 and 360 degrees", key, angle));
}

}  // namespace colonnade

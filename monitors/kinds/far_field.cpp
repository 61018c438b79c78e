#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "monitors/kind.hpp"
#include "monitors/kinds.hpp"

namespace colonnade {
namespace {

/// Across the narrowest lobe, and for each degree at least.
constexpr double default_samples_per_lobe = 4, default_samples_per_degree = 4;

Index samples_for(Interval angles, const SolvedCase& solved) {
  const Medium& medium = solved.medium;
  const double index =
      std::max(std::sqrt(medium.permittivity.front()).real(), std::sqrt(medium.permittivity.back()).real());
  const double lobes = index * device_box(solved.scene).x.length() / medium.wavelength;
  const double per_radian =
      std::max(default_samples_per_lobe * lobes, default_samples_per_degree / radians(1));
  // An odd count puts a sample in the middle.
  return static_cast<Index>(
             std::min(std::round(per_radian * angles.length()), static_cast<double>(most_default_samples))) |
         1;
}

}  // namespace

FarFieldMonitor FarFieldMonitor::read(const Options& options) {
  const Interval degrees = read_range(options, "angles");
  return {{radians(degrees.low), radians(degrees.high)}, options.integer_or("samples", 0)};
}

void FarFieldMonitor::check(const Checker& checker) const {
  checker.rising("angles", angles, radians(1));
  for (double angle : {angles.low, angles.high})
    if (std::abs(angle) > radians(360))
      checker.refuse("angles", fmt::format("{:g} must lie between -360 and 360 degrees", angle / radians(1)));
  checker.count("samples", samples, most_line_samples);
}

void FarFieldMonitor::measure(const Bench& bench, MonitorResult& result) const {
  const Index count = samples > 0 ? samples : samples_for(angles, bench.field.solved());
  Recorder recorder = bench.recorder(result);
  result.figures = recorder.far_field(bench.field, bench.radiation, evenly_spaced(angles, count));
  result.sample = recorder.sample();
  result.floors = {{"peak_angle", HUGE_VAL}};
}

template MonitorShape read_kind<FarFieldMonitor>(const Options&);

}  // namespace colonnade

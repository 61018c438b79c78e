#include <cmath>

#include "monitors/kind.hpp"
#include "monitors/kinds.hpp"

namespace colonnade {
namespace {

constexpr Index most_default_side = 1'000, most_pixels = 100'000'000;

Index side(Index asked, Interval range, const Medium& medium) {
  return asked > 0 ? asked : default_samples(range.length(), medium, most_default_side);
}

}  // namespace

MapMonitor MapMonitor::read(const Options& options) {
  const Point samples = options.has("samples") ? options.point("samples") : Point{};
  return {read_range(options, "x"), read_range(options, "y"), static_cast<Index>(samples.x),
          static_cast<Index>(samples.y)};
}

void MapMonitor::check(const Checker& checker) const {
  checker.place("x", {x.low, x.high});
  checker.place("y", {y.low, y.high});
  checker.rising("x", x);
  checker.rising("y", y);
  checker.count("samples", samples_x, most_line_samples);
  checker.count("samples", samples_y, most_line_samples);
  checker.count("samples", side(samples_x, x, checker.medium) * side(samples_y, y, checker.medium),
                most_pixels);
}

void MapMonitor::measure(const Bench& bench, MonitorResult& result) const {
  const Medium& medium = bench.field.solved().medium;
  Recorder recorder = bench.recorder(result);
  result.figures = recorder.map(bench.field, evenly_spaced(x, side(samples_x, x, medium)),
                                evenly_spaced(y, side(samples_y, y, medium)));
  result.sample = recorder.sample();
  result.floors = {{"peak_x", HUGE_VAL}, {"peak_y", HUGE_VAL}};
}

template MonitorShape read_kind<MapMonitor>(const Options&);

}  // namespace colonnade

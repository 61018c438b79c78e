#include <cmath>

#include "monitors/kind.hpp"
#include "monitors/kinds.hpp"

namespace colonnade {

LineMonitor LineMonitor::read(const Options& options) {
  return {options.point("from"), options.point("to"), options.integer_or("samples", 0)};
}

void LineMonitor::check(const Checker& checker) const {
  checker.place("from", {z[0]});
  checker.place("to", {z[1]});
  // A line along z may have one x and y.
  checker.ends(from, from == to ? Point{to.x + z[1] - z[0], to.y} : to);
  checker.count("samples", samples, most_line_samples);
}

void LineMonitor::measure(const Bench& bench, MonitorResult& result) const {
  const double length = std::hypot(to.x - from.x, to.y - from.y);
  const Index count =
      samples > 0 ? samples : default_samples(length, bench.field.solved().medium, most_default_samples);
  Recorder recorder = bench.recorder(result);
  result.figures = recorder.line(bench.field, evenly_spaced(from, to, count));
  result.sample = recorder.sample();
  result.floors = {{"peak_x", HUGE_VAL}, {"peak_y", HUGE_VAL}};
}

template MonitorShape read_kind<LineMonitor>(const Options&);

}  // namespace colonnade

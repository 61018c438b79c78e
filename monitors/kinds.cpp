#include <algorithm>
#include <string_view>

#include "monitors/kinds.hpp"

namespace colonnade {

struct NamedKind {
  std::string_view type;
  MonitorShape (*read)(const Options&);
};

constexpr NamedKind monitor_kinds[] = {
    {"points", read_kind<PointsMonitor>},       // Fields, in result.json.
    {"line", read_kind<LineMonitor>},           // Fields along a segment.
    {"map", read_kind<MapMonitor>},             // Fields on a rectangle.
    {"far_field", read_kind<FarFieldMonitor>},  // Power by angle.
    {"flux", read_kind<FluxMonitor>},           // Power through a segment.
};

MonitorShape read_monitor(const Options& options) {
  const auto* kind = std::ranges::find(monitor_kinds, options.text("type"), &NamedKind::type);
  options.require(kind != std::end(monitor_kinds), "type", "is not a kind of monitor");
  return kind->read(options);
}

}  // namespace colonnade

#include "job/keys/monitors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "job/contents.hpp"
#include "job/reading/json_options.hpp"
#include "monitors/kinds.hpp"

namespace colonnade {
namespace {

/// Points and lines may leave the plane z = 0.
MonitorShape read_in_space(const JsonOptions& monitor) {
  const std::string type = monitor.text("type");
  if (type == LineMonitor::type) {
    const auto from = monitor.space_points("from").front(), to = monitor.space_points("to").front();
    return LineMonitor{{from.x, from.y}, {to.x, to.y}, monitor.integer_or("samples", 0), {from.z, to.z}};
  }
  if (type != PointsMonitor::type) return read_monitor(monitor);
  PointsMonitor points;
  for (const auto& [x, y, z] : monitor.space_points("at")) points.at.push_back({x, y}), points.z.push_back(z);
  return points;
}

}  // namespace

std::vector<Monitor> read_monitors(const JsonOptions& job, const Problem& problem) {
  if (!job.has("monitors")) return {};
  const JsonOptions& named = job.object("monitors");
  std::vector<Monitor> monitors;
  std::size_t points = 0;
  for (const std::string& name : named.keys()) {
    monitors.push_back({name, read_in_space(named.object(name))});
    points += named.object(name).count("at") * problem.cases.size();
    if (points > limits::monitor_points) {
      named.object(name).refuse(
          "at", fmt::format("the limit is {} points over all monitors and cases. Use a line or a map",
                            limits::monitor_points));
    }
  }
  for (const Case* which : distinct_media(problem)) {
    const Medium medium = medium_of(problem, *which);
    for (const Monitor& monitor : monitors) {
      try {
        check_monitor(monitor, medium);
      } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}", job.place().file, error.what()));
      }
    }
  }
  return monitors;
}

}  // namespace colonnade

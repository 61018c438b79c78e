#include "job/keys/monitors.hpp"

#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "job/contents.hpp"
#include "job/reading/json_options.hpp"

namespace colonnade {

std::vector<Monitor> read_monitors(const JsonOptions& job, const Problem& problem) {
  if (!job.has("monitors")) return {};
  const JsonOptions& named = job.object("monitors");
  std::vector<Monitor> monitors;
  std::size_t points = 0;
  for (const std::string& name : named.keys()) {
    monitors.push_back(read_monitor(name, named.object(name)));
    points += named.object(name).count("at") * problem.cases.size();
    if (points > limits::monitor_points) {
      named.object(name).refuse(
          "at", fmt::format("the limit is {} points over all monitors and cases. Use a line or a map",
                            limits::monitor_points));
    }
  }
  for (const Case* which : distinct_media(problem)) {
    for (const Monitor& monitor : monitors) {
      try {
        monitor.kind->check(which->wavelength);
      } catch (const InputError& error) {
        throw InputError(fmt::format("{}: monitors.{}.{}", job.place().file, monitor.name, error.what()));
      }
    }
  }
  return monitors;
}

}  // namespace colonnade

#include "monitors/monitor.hpp"

#include <fmt/format.h>

#include "monitors/recorder.hpp"

namespace colonnade {

CaseMeasurements measure_case(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                              int case_index) {
  request.announce("Measuring where the power goes");
  const std::unique_ptr<Observer> observer = observe(solved, request.poll);
  const std::string path = fmt::format("/cases/{}", case_index);
  const Recorder whole(file, path), monitors(file, path + "/monitors");
  whole.attribute("wavelength", solved.medium.wavelength);
  whole.attribute(observer->conventions.attribute, observer->conventions.label);
  CaseMeasurements out = observer->survey(request, Recorder(request.views ? file : nullptr, path + "/views"));

  for (const Monitor& monitor : request.monitors) {
    request.announce(fmt::format("Measuring the monitor \"{}\"", monitor.name));
    const auto add_group = [&] {
      Recorder group = monitors.group(std::to_string(out.monitors.size()), monitor.type);
      group.attribute("name", monitor.name);
      return group;
    };
    out.monitors.push_back(monitor.kind->measure({*observer, out.power, add_group}));
    out.monitors.back().name = monitor.name;
    out.monitors.back().type = monitor.type;
  }
  return out;
}

}  // namespace colonnade

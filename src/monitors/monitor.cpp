#include "monitors/monitor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"
#include "monitors/flux.hpp"
#include "monitors/limits.hpp"
#include "monitors/power.hpp"
#include "monitors/recorder.hpp"
#include "monitors/views.hpp"

namespace colonnade {
namespace {

/// A balance further than this from 1 is worth a warning.
constexpr double balance_tolerance = 0.01;

std::vector<Fields> fields_at(TotalField& field, const std::vector<Point>& points) {
  const std::vector<bool> is_measured = field.solved().better_measured(points);
  std::vector<Point> direct, others;
  for (std::size_t i = 0; i < points.size(); ++i) (is_measured[i] ? direct : others).push_back(points[i]);
  const std::vector<Fields> measured = field.solved().measured_at(direct), propagated = field.at(others);
  std::vector<Fields> out;
  auto next_measured = measured.begin(), next_propagated = propagated.begin();
  for (const bool each : is_measured) out.push_back(each ? *next_measured++ : *next_propagated++);
  return out;
}

struct Measurer {
  TotalField& field;
  const Radiation& radiation;
  const std::optional<PowerBalance>& power;
  FieldsFile* file;
  std::string path;
  MonitorResult& result;

  Recorder recorder(const char* type) const {
    result.type = type;
    if (file != nullptr) result.group = path;
    Recorder made(file, path, type);
    made.attribute("name", result.name);
    return made;
  }

  void operator()(const PointsMonitor& points) const {
    result.type = "points";
    for (const Fields& value : fields_at(field, points.at))
      for (std::size_t c = 0; c < field_members.size(); ++c)
        result.fields[c].push_back(value.*field_members[c]);
  }
  void operator()(const LineMonitor& line) const {
    const Index count = line_samples(line, field.solved().medium);
    result.figures = recorder("line").line(field, evenly_spaced(line.from, line.to, count));
  }
  void operator()(const MapMonitor& map) const {
    const auto counts = map_samples(map, field.solved().medium);
    result.figures =
        recorder("map").map(field, evenly_spaced(map.x, counts[0]), evenly_spaced(map.y, counts[1]));
  }
  void operator()(const FarFieldMonitor& far) const {
    const Index count =
        far_field_samples(far, field.solved().medium, device_box(field.solved().scene).x.length());
    result.figures = recorder("far_field").far_field(field, radiation, evenly_spaced(far.angles, count));
  }
  void operator()(const FluxMonitor& flux) const {
    result.type = "flux";
    const double through = flux_through(field, flux.from, flux.to);
    result.figures = {{"power", through}};
    if (power) result.figures.emplace_back("fraction", through / power->incident);
  }
};

}  // namespace

std::array<const char*, 3> component_names(Polarization polarization) {
  const auto [z, x, y] = components_of(polarization);
  return {name_of(z), name_of(x), name_of(y)};
}

CaseMeasurements measure_case(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                              int case_index) {
  for (const Monitor& monitor : request.monitors) check_monitor(monitor, solved.medium);
  const std::string path = fmt::format("/cases/{}", case_index);
  if (file != nullptr) {
    file->add_group(path + "/monitors");
    file->set_attribute(path, "wavelength", solved.medium.wavelength);
    file->set_attribute(path, "polarization", name_of(solved.medium.polarization));
  }
  const auto note = [&](const std::string& stage) {
    if (request.note) request.note(stage);
  };
  note("Measuring where the power goes");
  TotalField field(solved, request.poll);
  field.poll();
  const Radiation radiation(solved, radiation_limit(field));
  CaseMeasurements out;
  out.power = power_balance(field, radiation);
  if (out.power && !(std::abs(out.power->total - 1) <= balance_tolerance))
    out.warnings.push_back(fmt::format(
        "the power balance sums to {:.4f} and not to 1, so its parts are uncertain by at least that much: "
        "try a lower solver.accuracy, or on the grid a lower solver.tolerance or a higher solver.resolution",
        out.power->total));

  const bool views = file != nullptr && request.views;
  if (request.lens && request.lens->aperture.length() > 0) {
    const PerfectLens lens(solved, *request.lens);
    if (request.lens->is_lens) {
      note("Finding the lens's spot");
      out.lens = lens_figures(field, lens);
      if (auto warning = lens_warning(*out.lens, lens, solved.medium.wavelength))
        out.warnings.push_back(std::move(*warning));
    }
    if (views) note("Storing the views");
    if (views) record_lens_views(field, lens, out.lens, *file, path + "/views");
  } else if (request.beam && views) {
    note("Storing the views");
    record_beam_views(field, *request.beam, *file, path + "/views");
  }
  if (views) record_near_field(field, *file, path + "/views");

  for (const Monitor& monitor : request.monitors) {
    field.poll();
    note(fmt::format("Measuring the monitor \"{}\"", monitor.name));
    const std::string group = fmt::format("{}/monitors/{}", path, out.monitors.size());
    MonitorResult& result = out.monitors.emplace_back();
    result.name = monitor.name;
    std::visit(Measurer{field, radiation, out.power, file, group, result}, monitor.shape);
  }
  return out;
}

}  // namespace colonnade

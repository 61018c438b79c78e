#include "monitors/monitor.hpp"

#include <fmt/core.h>

#include <cmath>

#include "monitors/flux.hpp"
#include "monitors/limits.hpp"
#include "monitors/power.hpp"
#include "monitors/recorder.hpp"
#include "monitors/views.hpp"

namespace colonnade {
namespace {

/// A balance further than this from 1 is worth a warning.
constexpr double balance_tolerance = 0.01;
/// Points are summed over the grid, exactly as an objective's are, up to this many terms in all. That takes
/// about a second.
constexpr double most_direct_terms = 1e7;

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
    const SolvedCase& solved = field.solved();
    result.type = "points";
    const bool direct =
        static_cast<double>(std::ssize(points.at) * solved.polarization.size()) <= most_direct_terms;
    for (const Fields& value : direct ? summed_directly(solved, points.at) : field.at(points.at))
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
    const Index count = far_field_samples(far, field.solved().medium, device_box(field.solved()).x.length());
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
  if (polarization == Polarization::TE) return {"Ez", "Hx", "Hy"};
  return {"Hz", "Ex", "Ey"};
}

CaseMeasurements measure_case(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                              int case_index) {
  for (const Monitor& monitor : request.monitors) check_monitor(monitor, solved.medium);
  const std::string path = fmt::format("/cases/{}", case_index);
  if (file != nullptr) {
    file->add_group(path + "/monitors");
    file->set_attribute(path, "wavelength", solved.medium.wavelength);
    file->set_attribute(path, "polarization", solved.medium.polarization == Polarization::TE ? "TE" : "TM");
  }
  TotalField field(solved, request.poll);
  field.poll();
  const Radiation radiation(solved, field.sheets(), radiation_limit(field));
  CaseMeasurements out;
  out.power = power_balance(field, radiation);
  if (out.power && !(std::abs(out.power->total - 1) <= balance_tolerance))
    out.warnings.push_back(fmt::format(
        "the power balance sums to {:.4f} and not to 1, so its parts are uncertain by at least that much: "
        "try a higher solver.resolution or a lower solver.tolerance",
        out.power->total));

  // The views come first: a monitor far away would leave them a needlessly wide spectrum to sum.
  if (request.lens && request.lens->aperture.length() > 0) {
    const PerfectLens lens(solved, *request.lens);
    out.lens = lens_figures(field, lens);
    if (file != nullptr) record_lens_views(field, lens, *file, path + "/views");
  } else if (request.beam && file != nullptr) {
    record_beam_views(field, *request.beam, *file, path + "/views");
  }
  if (file != nullptr) record_near_field(field, *file, path + "/views");

  for (const Monitor& monitor : request.monitors) {
    field.poll();
    const std::string group = fmt::format("{}/monitors/{}", path, out.monitors.size());
    MonitorResult& result = out.monitors.emplace_back();
    result.name = monitor.name;
    std::visit(Measurer{field, radiation, out.power, file, group, result}, monitor.shape);
  }
  return out;
}

}  // namespace colonnade

#include "monitors/monitor.hpp"

#include <fmt/core.h>

#include <algorithm>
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
/// Points within this many cells of the grid are summed over it, exactly as an objective's are. So are points
/// more than this many wavelengths to its side, for which plane waves cost more.
constexpr double close_cells = 5, distant_wavelengths = 1000;
/// The most terms of those sums in all, which take a second or two. Past that, plane waves serve all points.
constexpr double most_direct_terms = 1e7;

std::vector<Fields> fields_at(TotalField& field, const std::vector<Point>& points) {
  const SolvedCase& solved = field.solved();
  const double close = close_cells * solved.grid.spacing;
  const auto is_direct = [&](Point point) {
    const double aside =
        std::max(solved.grid.x(0) - point.x, point.x - solved.grid.x(solved.grid.columns - 1));
    return std::max(aside, field.sheets().distance(point.y)) < close ||
           aside > distant_wavelengths * solved.medium.wavelength;
  };
  std::vector<Point> direct, others;
  std::partition_copy(points.begin(), points.end(), std::back_inserter(direct), std::back_inserter(others),
                      is_direct);
  if (static_cast<double>(std::ssize(direct) * solved.polarization.size()) > most_direct_terms)
    return field.at(points);
  const std::vector<Fields> summed = summed_directly(solved, direct), propagated = field.at(others);
  std::vector<Fields> out;
  auto next_summed = summed.begin(), next_propagated = propagated.begin();
  for (Point point : points) out.push_back(is_direct(point) ? *next_summed++ : *next_propagated++);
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
        "try a lower solver.tolerance or a higher solver.resolution",
        out.power->total));

  const bool views = file != nullptr && request.views;
  if (request.lens && request.lens->aperture.length() > 0) {
    const PerfectLens lens(solved, *request.lens);
    out.lens = lens_figures(field, lens);
    if (views) record_lens_views(field, lens, *file, path + "/views");
  } else if (request.beam && views) {
    record_beam_views(field, *request.beam, *file, path + "/views");
  }
  if (views) record_near_field(field, *file, path + "/views");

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

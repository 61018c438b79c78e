#include "monitors/round/observer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "monitors/kind.hpp"
#include "monitors/kinds.hpp"
#include "monitors/meaning.hpp"
#include "monitors/round/balance.hpp"
#include "monitors/round/views.hpp"

namespace colonnade {
namespace {

/// Each row of a map is an integral of its own.
constexpr Index most_default_side = 400, most_default_line = 100'000;

void measure(const PointsMonitor& points, const SolvedRound& body, MonitorResult& result) {
  std::vector<SpacePoint> places;
  for (std::size_t i = 0; i < points.at.size(); ++i)
    places.push_back({points.at[i].x, points.at[i].y, points.z.empty() ? 0 : points.z[i]});
  for (const SpaceFields& field : body.fields_at(places)) {
    for (std::size_t c = 0; c < field.size(); ++c) result.space_fields[c].push_back(field[c]);
    result.sample.push_back({field[2], field[0], field[1]});
  }
}

void measure(const FluxMonitor& flux, const SolvedRound& body, const std::optional<PowerBalance>& power,
             MonitorResult& result) {
  const double through = flux_round(body, flux.from, flux.to);
  result.figures = {{"power", through}};
  if (!power) return;
  result.figures.emplace_back("fraction", through / power->incident);
  result.floors = {{"power", weak_share * power->incident}, {"fraction", weak_share}};
}

MonitorResult measure(const Monitor& monitor, const SolvedRound& body,
                      const std::optional<PowerBalance>& power, FieldsFile* file, const std::string& path) {
  MonitorResult result;
  result.name = monitor.name;
  result.type = monitor.shape.name;
  const auto group = [&] {
    if (file != nullptr) result.group = path;
    BodyRecorder made(body, file, path, result.type);
    made.attribute("name", result.name);
    return made;
  };
  const auto count = [&](Index asked, double length, Index most) {
    return asked > 0 ? asked : default_samples(length, body.medium, most);
  };
  if (const auto* points = monitor.as<PointsMonitor>()) {
    measure(*points, body, result);
  } else if (const auto* flux = monitor.as<FluxMonitor>()) {
    measure(*flux, body, power, result);
  } else if (const auto* line = monitor.as<LineMonitor>()) {
    const double length =
        std::hypot(line->to.x - line->from.x, line->to.y - line->from.y, line->z[1] - line->z[0]);
    group().line(
        {line->from.x, line->from.y, line->z[0]}, {line->to.x, line->to.y, line->z[1]},
        count(line->samples, length, line->from.y == line->to.y ? most_default_line : most_default_side),
        result);
  } else if (const auto* map = monitor.as<MapMonitor>()) {
    group().map(evenly_spaced(map->x, count(map->samples_x, map->x.length(), most_default_side)),
                evenly_spaced(map->y, count(map->samples_y, map->y.length(), most_default_side)), result);
  } else if (const auto* far = monitor.as<FarFieldMonitor>()) {
    group().far_field(far->angles, far->samples, result);
  } else {
    throw InputError(fmt::format("monitors.{}.type = \"{}\": an axisymmetric job has no such monitor",
                                 monitor.name, result.type));
  }
  return result;
}

}  // namespace

CaseMeasurements measure_round(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                               int case_index) {
  const auto& body = dynamic_cast<const SolvedRound&>(solved);
  const std::string path = fmt::format("/cases/{}", case_index);
  if (file != nullptr) {
    file->add_group(path + "/monitors");
    file->set_attribute(path, "wavelength", solved.medium.wavelength);
    file->set_attribute(path, "geometry", "axisymmetric");
  }
  const auto note = [&](const std::string& stage) {
    if (request.poll) request.poll();
    if (request.note) request.note(stage);
  };
  note("Measuring where the power goes");
  CaseMeasurements out;
  out.power = body_balance(body);
  review_power(solved, out);

  const bool views = file != nullptr && request.views;
  if (request.lens && request.lens->aperture.length() > 0) {
    const AiryLens lens(body, *request.lens);
    if (request.lens->is_lens) {
      note("Finding the lens's spot");
      out.lens = spot_figures(body, lens);
      review_lens(2 * lens.radius / lens.spot_width(), solved.medium.wavelength, out);
    }
    if (views) record_spot_views(body, lens, out.lens, *file, path + "/views");
  }
  if (views) note("Storing the views");
  if (views) record_body_views(body, *file, path + "/views");

  for (const Monitor& monitor : request.monitors) {
    note(fmt::format("Measuring the monitor \"{}\"", monitor.name));
    out.monitors.push_back(
        measure(monitor, body, out.power, file, fmt::format("{}/monitors/{}", path, out.monitors.size())));
  }
  return out;
}

}  // namespace colonnade

#include "monitors/cylindrical/views.hpp"

#include <algorithm>
#include <cmath>

#include "monitors/recorder.hpp"

namespace colonnade {
namespace {

/// The near field, in wavelengths: its greatest width, and the room around the device.
constexpr double near_field_width = 12, near_field_room = 0.75;
constexpr Index near_field_columns = 289, near_field_rows = 60;
/// The map around the focus reaches this many ideal spot widths and depths of focus each way.
constexpr double focus_widths = 6, focus_depths = 4;
constexpr Index focus_columns = 97, focus_rows = 49;
/// The pixels across, and the rows from the device to the target. Between these bounds they follow the
/// intensity's fringes. A fifth as many rows go on past the target.
constexpr Interval propagation_columns{201, 801}, propagation_rows{25, 120};
constexpr double pixels_per_wavelength = 6;
constexpr Index rows_per_row_past = 5;
/// For each wavelength in the medium. The intensity's finest fringes have a period of half a wavelength.
constexpr double intensity_samples = 3, field_samples = 4;
/// Samples held in memory at once, and the most on any line of a view.
constexpr Index view_samples_together = 1 << 20;
/// In wavelengths from the device: just past its evanescent field, which would blur the phase.
constexpr double outgoing_height = 3;
/// The line through a beam reaches this many waists each way.
constexpr double beam_waists = 3;
constexpr Index fewest_line_samples = 401;

/// Enough samples for a line of this length, in a layer's own wavelengths.
Index samples_for(const Medium& medium, double y, double length, double per_wavelength) {
  const double index = std::max(1.0, std::sqrt(medium.permittivity[medium.layer_at(y)]).real());
  const double count = std::ceil(per_wavelength * index * length / medium.wavelength);
  return static_cast<Index>(std::min(count, static_cast<double>(view_samples_together)));
}

Segment horizontal_line(const Medium& medium, Interval x, double y) {
  const Index count = std::max(fewest_line_samples, samples_for(medium, y, x.length(), field_samples) + 1);
  return evenly_spaced(Point{x.low, y}, Point{x.high, y}, count);
}

Recorder focus_view(FieldsFile& file, const std::string& path, const std::string& type, Point focus) {
  Recorder view(&file, path, type);
  view.attribute("focus_x", focus.x);
  view.attribute("focus_y", focus.y);
  return view;
}

template <class Function>
void record_along(Recorder& view, const std::string& name, const std::string& unit, const Segment& line,
                  Function&& function) {
  std::vector<double> values(line.count);
  for (Index i = 0; i < line.count; ++i) values[i] = function(line[i].x);
  view.reals(name, {line.count}, values, unit);
}

/// The intensity from the height `start` to past the target, which lies on a row and mid-pixel.
void record_propagation(TotalField& field, Interval lit, double start, Point target, Recorder view) {
  const Medium& medium = field.solved().medium;
  const auto pixels = [&](double length, Interval bounds) {
    const auto wanted = static_cast<double>(samples_for(medium, target.y, length, pixels_per_wavelength));
    return static_cast<Index>(std::clamp(wanted, bounds.low, bounds.high));
  };
  const double span = hull(lit, {target.x, target.x}).length();
  const Index columns = pixels(span, propagation_columns) | 1;
  const Index rows = pixels(std::abs(target.y - start), propagation_rows);
  const double width = span / static_cast<double>(columns - 1);
  const double first = target.x - width * std::round((target.x - std::min(lit.low, target.x)) / width);
  const Index fine = samples_for(medium, target.y, width, intensity_samples);
  const Index per_pixel = std::min(fine, view_samples_together / columns) | 1;
  const double step = width / static_cast<double>(per_pixel);
  const Progression x{first - (width - step) / 2, step, per_pixel * columns};
  const double rise = (target.y - start) / static_cast<double>(rows);
  std::vector<double> heights = real_values({start + rise, rise, rows + rows / rows_per_row_past});
  std::sort(heights.begin(), heights.end());

  std::vector<double> intensity(heights.size() * columns);
  const Index together = std::max<Index>(1, view_samples_together / x.count);
  for (Index row = 0; row < std::ssize(heights); row += together) {
    const auto values =
        field.rows(x, std::span(heights).subspan(row, std::min(together, std::ssize(heights) - row)), 1);
    for (Index i = 0; i < std::ssize(values); ++i)
      intensity[row * columns + i / per_pixel] += std::norm(values[i].z) / static_cast<double>(per_pixel);
  }
  view.lengths("x", real_values({first, width, columns}));
  view.lengths("y", heights);
  view.reals("intensity", {std::ssize(heights), columns}, intensity);
}

}  // namespace

void record_near_field(TotalField& field, FieldsFile& file, const std::string& path) {
  const Box device = device_box(field.solved().scene);
  const double wavelength = field.solved().medium.wavelength, room = near_field_room * wavelength;
  const double half = std::min(device.x.length() / 2 + room, near_field_width * wavelength / 2);
  const Interval y{device.y.low - room, device.y.high + room};
  // A thick device gets as many rows for each wavelength as one that is a wavelength thick.
  const double rows = near_field_rows * std::clamp(y.length() / (wavelength + 2 * room), 1.0, 5.0);
  Recorder(&file, path + "/near_field", "map")
      .map(field,
           evenly_spaced(Interval{device.x.middle() - half, device.x.middle() + half}, near_field_columns),
           evenly_spaced(y, static_cast<Index>(rows)));
}

void record_lens_views(TotalField& field, const PerfectLens& lens, const std::optional<LensFigures>& figures,
                       FieldsFile& file, const std::string& path) {
  const Medium& medium = field.solved().medium;
  const Point focus = lens.target.focus;
  // A view stays on the focus while the spot covers it.
  const auto followed = [&](Point spot) {
    const bool covers =
        std::abs(spot.x - focus.x) < lens.spot_width() && std::abs(spot.y - focus.y) < lens.depth_of_focus();
    return refocused(field.solved(), lens, covers ? focus : spot);
  };
  const PerfectLens across = followed({figures ? figures->peak_x : focus.x, focus.y});
  const Segment cut = focal_line(across, across.target.focus);
  Recorder plane = focus_view(file, path + "/focal_plane", "line", focus);
  plane.line(field, cut);
  record_along(plane, "ideal", "1", cut,
               [&](double x) { return across.intensity(x - across.target.focus.x); });

  const PerfectLens best =
      figures && figures->best ? followed({figures->best->peak_x, figures->best->y}) : across;
  const Point spot = best.target.focus;
  const double depth = std::abs(spot.y - lens.exit_y), half = focus_widths * best.spot_width();
  const double along = std::min(focus_depths * best.depth_of_focus(), std::max(depth, medium.wavelength));
  focus_view(file, path + "/focus", "map", focus)
      .map(field, evenly_spaced(Interval{spot.x - half, spot.x + half}, focus_columns),
           evenly_spaced(Interval{spot.y - along, spot.y + along}, focus_rows));

  Interval lit = hull(lens.target.aperture, {focus.x, focus.x});
  for (const double x : {spot.x, across.target.focus.x})
    if (x != focus.x) lit = hull(lit, {x - half, x + half});
  record_propagation(field, lit, lens.exit_y, depth > std::abs(focus.y - lens.exit_y) ? spot : focus,
                     focus_view(file, path + "/propagation", "intensity", focus));

  const double height = lens.exit_y + lens.direction * outgoing_height * medium.wavelength;
  const Segment line = horizontal_line(medium, lens.target.aperture, height);
  Recorder outgoing = focus_view(file, path + "/outgoing", "line", focus);
  outgoing.line(field, line);
  // A wave converges before its focus, and diverges past it.
  const double distance = lens.direction * (focus.y - height);
  record_along(outgoing, "ideal_phase", "rad", line, [&](double x) {
    return lens.wavenumber * (distance - std::copysign(std::hypot(x - focus.x, distance), distance));
  });
}

void record_beam_views(TotalField& field, const BeamTarget& beam, FieldsFile& file, const std::string& path) {
  const Point center = beam.center;
  const double reach = beam_waists * beam.waist;
  const Segment line = horizontal_line(field.solved().medium, {center.x - reach, center.x + reach}, center.y);
  Recorder view(&file, path + "/beam", "line");
  view.attribute("center_x", center.x);
  view.attribute("center_y", center.y);
  view.attribute("waist", beam.waist);
  view.attribute("angle", beam.angle / radians(1));
  view.line(field, line);
  record_along(view, "ideal", "1", line,
               [&](double x) { return std::exp(-2 * std::pow((x - center.x) / beam.waist, 2)); });

  const Box device = device_box(field.solved().scene);
  const Interval lit{std::min(device.x.low, center.x - reach / 2),
                     std::max(device.x.high, center.x + reach / 2)};
  record_propagation(field, lit, center.y > device.y.middle() ? device.y.low : device.y.high, center,
                     focus_view(file, path + "/propagation", "intensity", center));
}

}  // namespace colonnade

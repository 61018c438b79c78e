#include "monitors/round/views.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade {
namespace {

/// The near field, in wavelengths: its greatest radius, and the room round the device. That room takes a
/// solve of its own, which is worth it only for a small device.
constexpr double near_field_radius = 6, near_field_room = 0.35, small_radius = 30;
constexpr Index near_field_columns = 241, near_field_rows = 50;
/// The pictures of the spot reach so many ideal widths each way.
constexpr double spot_widths = 4;
constexpr Index spot_pixels = 81, focus_rows = 41;

/// The intensity on a grid. `place` takes a column's and a row's coordinate.
void record_intensity(const SolvedRound& solved, const Recorder& view, const Progression& x, const char* name,
                      const Progression& rows, const std::function<SpacePoint(double, double)>& place) {
  std::vector<SpacePoint> points;
  for (const double row : real_values(rows))
    for (const double column : real_values(x)) points.push_back(place(column, row));
  std::vector<double> intensity;
  for (const SpaceFields& field : solved.fields_at(points)) intensity.push_back(intensity_of(field));
  view.picture(real_values(x), name, real_values(rows), intensity);
}

}  // namespace

void record_round_views(Observer& observer, const SolvedRound& solved, const Recorder& views) {
  const Box box = solved.footprint().box;
  const double wavelength = solved.medium.wavelength;
  const bool small = box.x.high < small_radius * wavelength && solved.highest_order(0) <= 1;
  const double room = small ? near_field_room * wavelength : 0,
               radius = std::min(box.x.high + room, near_field_radius * wavelength);
  const Interval y{box.y.low - room, box.y.high + room};
  const double rows = near_field_rows * std::clamp(y.length() / (2 * wavelength), 1.0, 5.0);
  const Progression x = evenly_spaced({-radius, radius}, near_field_columns);
  views.group("near_field", "map").map(observer, x, evenly_spaced(y, static_cast<Index>(rows)));
  views.group("far_field", "far_field").far_field(observer, {0, pi}, 0);
}

void record_spot_views(const SolvedRound& solved, const AiryLens& lens,
                       const std::optional<LensFigures>& figures, const Recorder& views) {
  const Point middle{figures ? figures->peak_x : lens.focus.x, lens.focus.y};
  const double half = spot_widths * lens.spot_width;
  const auto across = [&](double centre) {
    return evenly_spaced({centre - half, centre + half}, spot_pixels);
  };
  const auto in_focal_plane = [&](double x, double z) { return SpacePoint{x, middle.y, z}; };
  record_intensity(solved, focus_view(views, "spot", "spot", lens.focus), across(middle.x), "z", across(0),
                   in_focal_plane);

  const SpotProfile profile(solved, lens, middle);
  std::vector<double> ideal_share;
  for (const double radius : profile.radii) ideal_share.push_back(lens.encircled(radius));
  const Recorder view = focus_view(views, "profile", "profile", lens.focus);
  view.lengths("radius", profile.radii);
  view.reals("intensity", profile.intensity);
  view.reals("ideal", profile.ideal);
  view.reals("encircled", profile.encircled);
  view.reals("ideal_encircled", ideal_share);

  const Point spot = figures && figures->best ? Point{figures->best->peak_x, figures->best->y} : middle;
  // The view keeps clear of the device, where the field would need another solve.
  const double clear = std::abs(spot.y - lens.exit_y) - solved.medium.wavelength;
  const double along =
      std::min(focus_depths * lens.depth_of_focus(), std::max(clear, solved.medium.wavelength / 4));
  const auto in_section = [](double x, double y) { return SpacePoint{x, y, 0}; };
  record_intensity(solved, focus_view(views, "focus", "intensity", lens.focus), across(spot.x), "y",
                   evenly_spaced({spot.y - along, spot.y + along}, focus_rows), in_section);
}

}  // namespace colonnade

#include "monitors/round/views.hpp"

#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"
#include "core/polarization.hpp"

namespace colonnade {
namespace {

/// Samples held in memory at once, and those that stand for all in the estimate of the error.
constexpr Index piece = 1 << 18, sample_size = 256;
/// Of a far field: across the narrowest lobe, for each degree at least, and in all at most.
constexpr double samples_per_lobe = 4, samples_per_degree = 4, most_angles = 200'001;
/// The near field, in wavelengths: its greatest radius, and the room round the device. That room takes a
/// solve of its own, which is worth it only for a small device.
constexpr double near_field_radius = 6, near_field_room = 0.35, small_radius = 30;
constexpr Index near_field_columns = 241, near_field_rows = 50;
/// The pictures of the spot reach so many ideal widths and depths of focus each way.
constexpr double spot_widths = 4, focus_depths = 4;
constexpr Index spot_pixels = 81, focus_rows = 41;

/// The intensity on a grid. `place` takes a column's and a row's coordinate.
void record_intensity(const SolvedRound& body, Recorder view, const Progression& x, const char* name,
                      const Progression& rows, const std::function<SpacePoint(double, double)>& place) {
  std::vector<SpacePoint> points;
  for (const double row : real_values(rows))
    for (const double column : real_values(x)) points.push_back(place(column, row));
  std::vector<double> intensity;
  for (const SpaceFields& field : body.fields_at(points)) intensity.push_back(intensity_of(field));
  view.lengths("x", real_values(x));
  view.lengths(name, real_values(rows));
  view.reals("intensity", {rows.count, x.count}, intensity);
}

}  // namespace

void BodyRecorder::fields(const std::vector<Index>& shape, const std::function<SpacePoint(Index)>& point,
                          MonitorResult& result) {
  const Index columns = shape.back(), total = shape.size() == 1 ? columns : shape.front() * columns;
  const auto array = [&](std::size_t component) {
    return path_ + "/" + name_of(static_cast<Component>(component));
  };
  for (std::size_t c = 0; file_ != nullptr && c < std::tuple_size_v<SpaceFields>; ++c)
    file_->add_complex(array(c), shape);
  double brightest = -1;
  SpacePoint peak;
  for (Index first = 0, count = 0; first < total; first += count) {
    count = columns <= piece ? std::min(piece / columns * columns, total - first)
                             : std::min(piece, columns - first % columns);
    std::vector<SpacePoint> points;
    for (Index i = 0; i < count; ++i) points.push_back(point(first + i));
    const std::vector<SpaceFields> values = body_.fields_at(points);
    for (Index i = 0; i < count; ++i) {
      if (intensity_of(values[i]) > brightest) brightest = intensity_of(values[i]), peak = points[i];
      // H has no jump at a face.
      if ((first + i) % (total / sample_size | 1) == 0)
        result.sample.push_back({values[i][5], values[i][3], values[i][4]});
    }
    for (std::size_t c = 0; file_ != nullptr && c < std::tuple_size_v<SpaceFields>; ++c) {
      std::vector<Complex> component;
      for (const SpaceFields& value : values) component.push_back(value[c]);
      if (shape.size() == 1) {
        file_->write(array(c), {first}, {count}, component);
      } else {
        file_->write(array(c), {first / columns, first % columns},
                     {ceil_div(count, columns), std::min(count, columns)}, component);
      }
    }
  }
  result.figures = {
      {"peak_intensity", brightest}, {"peak_x", peak.x}, {"peak_y", peak.y}, {"peak_z", peak.z}};
  result.floors = {{"peak_x", HUGE_VAL}, {"peak_y", HUGE_VAL}, {"peak_z", HUGE_VAL}};
}

void BodyRecorder::line(SpacePoint from, SpacePoint to, Index count, MonitorResult& result) {
  const Progression x = evenly_spaced(Interval{from.x, to.x}, count),
                    y = evenly_spaced(Interval{from.y, to.y}, count);
  const Progression z = evenly_spaced(Interval{from.z, to.z}, count);
  lengths("x", real_values(x));
  lengths("y", real_values(y));
  lengths("z", real_values(z));
  fields(
      {count},
      [&](Index i) {
        return SpacePoint{x[i].real(), y[i].real(), z[i].real()};
      },
      result);
}

void BodyRecorder::map(const Progression& x, const Progression& y, MonitorResult& result) {
  lengths("x", real_values(x));
  lengths("y", real_values(y));
  fields(
      {y.count, x.count},
      [&](Index i) {
        return SpacePoint{x[i % x.count].real(), y[i / x.count].real(), 0};
      },
      result);
}

void BodyRecorder::far_field(Interval range, Index count, MonitorResult& result) {
  if (count == 0) {
    const double index = std::max(body_.open_index(Side::Below), body_.open_index(Side::Above));
    const double lobes = index * body_.footprint().box.x.length() / body_.medium.wavelength;
    const double per_radian = std::max(samples_per_lobe * lobes, samples_per_degree / radians(1));
    // An odd count puts a sample in the middle.
    count = static_cast<Index>(std::min(std::round(per_radian * range.length()), most_angles)) | 1;
  }
  std::vector<double> angles = real_values(evenly_spaced(range, count)), per_degree(count),
                      per_steradian(count);
  std::vector<Complex> amplitudes(count);
  parallel_for(count, 256, [&](Index begin, Index end) {
    const std::vector<ConeLight> light = body_.leaving(std::span(angles).subspan(begin, end - begin));
    for (Index i = begin; i < end; ++i) {
      amplitudes[i] = light[i - begin].in_plane;
      per_steradian[i] = std::norm(amplitudes[i]);
      per_degree[i] = light[i - begin].per_radian * radians(1);
      angles[i] /= radians(1);
    }
  });
  if (file_ != nullptr) {
    reals("angle", {count}, angles, "degree");
    reals("power_per_degree", {count}, per_degree, file_->unit() + "^2/degree");
    reals("power_per_steradian", {count}, per_steradian, file_->unit() + "^2/sr");
    file_->add_complex(path_ + "/amplitude", {count});
    file_->write(path_ + "/amplitude", {0}, {count}, amplitudes);
  }
  for (Index i = 0; i < count; i += count / sample_size + 1) result.sample.push_back({amplitudes[i], 0, 0});
  const auto peak = std::max_element(per_steradian.begin(), per_steradian.end());
  result.figures = {{"peak_angle", angles[peak - per_steradian.begin()]},
                    {"peak_power_per_steradian", *peak},
                    {"peak_power_per_degree", *std::max_element(per_degree.begin(), per_degree.end())}};
  result.floors = {{"peak_angle", HUGE_VAL}};
}

void record_body_views(const SolvedRound& body, FieldsFile& file, const std::string& path) {
  const Box box = body.footprint().box;
  const double wavelength = body.medium.wavelength;
  const bool small = box.x.high < small_radius * wavelength && body.highest_order(0) <= 1;
  const double room = small ? near_field_room * wavelength : 0,
               radius = std::min(box.x.high + room, near_field_radius * wavelength);
  const Interval y{box.y.low - room, box.y.high + room};
  const double rows = near_field_rows * std::clamp(y.length() / (2 * wavelength), 1.0, 5.0);
  MonitorResult unused;
  BodyRecorder(body, &file, path + "/near_field", "map")
      .map(evenly_spaced(Interval{-radius, radius}, near_field_columns),
           evenly_spaced(y, static_cast<Index>(rows)), unused);
  BodyRecorder(body, &file, path + "/far_field", "far_field").far_field({0, pi}, 0, unused);
}

void record_spot_views(const SolvedRound& body, const AiryLens& lens,
                       const std::optional<LensFigures>& figures, FieldsFile& file, const std::string& path) {
  const auto view = [&](const char* name, const char* type) {
    Recorder made(&file, path + name, type);
    made.attribute("focus_x", lens.focus.x);
    made.attribute("focus_y", lens.focus.y);
    return made;
  };
  const Point middle{figures ? figures->peak_x : lens.focus.x, lens.focus.y};
  const double half = spot_widths * lens.spot_width();
  record_intensity(body, view("/spot", "spot"),
                   evenly_spaced(Interval{middle.x - half, middle.x + half}, spot_pixels), "z",
                   evenly_spaced(Interval{-half, half}, spot_pixels), [&](double x, double z) {
                     return SpacePoint{x, middle.y, z};
                   });

  const SpotProfile profile(body, lens, middle);
  const std::vector<double> radii = real_values({0, profile.step, std::ssize(profile.intensity)});
  std::vector<double> ideal, ideal_share;
  for (const double radius : radii)
    ideal.push_back(lens.intensity(radius)), ideal_share.push_back(lens.encircled(radius));
  Recorder rings = view("/profile", "profile");
  rings.lengths("radius", radii);
  rings.reals("intensity", {std::ssize(radii)}, profile.intensity);
  rings.reals("ideal", {std::ssize(radii)}, ideal);
  rings.reals("encircled", {std::ssize(radii)}, profile.encircled);
  rings.reals("ideal_encircled", {std::ssize(radii)}, ideal_share);

  const Point spot = figures && figures->best ? Point{figures->best->peak_x, figures->best->y} : middle;
  // It keeps clear of the device, where the field would need another solve.
  const double clear = std::abs(spot.y - lens.exit_y) - body.medium.wavelength;
  const double along =
      std::min(focus_depths * lens.depth_of_focus(), std::max(clear, body.medium.wavelength / 4));
  record_intensity(
      body, view("/focus", "intensity"), evenly_spaced(Interval{spot.x - half, spot.x + half}, spot_pixels),
      "y", evenly_spaced(Interval{spot.y - along, spot.y + along}, focus_rows), [](double x, double y) {
        return SpacePoint{x, y, 0};
      });
}

}  // namespace colonnade

// A round lens's spot beside Airy's. Intensities are |E|^2. Widths, lobes and contrasts are those of its mean
// over the directions round the spot, which for a spot on the axis is what unpolarized light gives.
#include <algorithm>
#include <cmath>

#include "core/special/airy.hpp"
#include "monitors/lens.hpp"
#include "monitors/meaning.hpp"
#include "monitors/round/survey.hpp"

namespace colonnade {
namespace {

/// Airy's intensity is one half at this argument.
constexpr double airy_half_point = 1.616339948310703;
/// A profile reaches at least so many ideal spot widths, with so many samples for each. Round a spot beside
/// the axis it takes so many directions in a half turn.
constexpr double least_reach = 3;
constexpr Index radii_per_spot = 30, oblique_directions = 12;
constexpr Index encircled_radii = 25;
/// The search along y: its first reach in depths of focus, its planes each time, and the depths that it
/// covers, in focal lengths.
constexpr double near_depths = 2;
constexpr Index near_planes = 17, far_planes = 97;
constexpr Interval searched_depths{0.2, 4};
/// The search along x takes so many samples for each spot width.
constexpr double search_samples = 3;
/// The pictures of the spot reach so many ideal widths each way.
constexpr double spot_widths = 4;
constexpr Index spot_pixels = 81, axis_rows = 41;

double intensity_of(const SpaceFields& field) {
  return std::norm(field[0]) + std::norm(field[1]) + std::norm(field[2]);
}

/// Its aperture is a range of radii.
struct AiryLens : IdealLens {
  AiryLens(const SolvedRound& solved, const LensTarget& target) : IdealLens(solved.scene, target) {
    const double index = std::sqrt(std::abs(solved.medium.permittivity[solved.medium.layer_at(focus.y)]));
    const double angle = std::atan2(aperture.high, std::abs(focus.y - exit_y));
    wavenumber = index * solved.medium.wavenumber();
    sine = std::sin(angle);
    spot_width = 2 * airy_half_point / (wavenumber * sine);
    power = solved.power_on({0, aperture.high}, heights.middle());
    peak = airy_peak(power, angle, index, solved.medium.wavelength);
  }

  /// At a distance from the focus, in its plane.
  double intensity(double distance) const {
    const double t = wavenumber * sine * distance;
    return t == 0 ? peak : peak * std::pow(2 * ::j1(t) / t, 2);
  }
  /// The share of the power within that distance.
  double encircled(double distance) const {
    const double t = wavenumber * sine * distance;
    return 1 - std::pow(::j0(t), 2) - std::pow(::j1(t), 2);
  }
};

/// Means on circles round a point, at evenly spaced radii from 0.
struct SpotProfile {
  SpotProfile(const SolvedRound& solved, const AiryLens& lens, Point middle)
      : step(lens.spot_width / radii_per_spot) {
    const Index directions = middle.x == 0 && solved.highest_order(0) <= 1 ? 1 : oblique_directions;
    std::vector<SpacePoint> points;
    // Past the aperture's own radius, a small lens's plane has the light that went round it.
    const auto last = static_cast<Index>(
        radii_per_spot * std::clamp(lens.aperture.high / lens.spot_width, least_reach, spot_reach));
    for (Index i = 0; i <= last; ++i) {
      for (Index j = 0; j < directions; ++j) {
        // A single order has its mean half-way between x and z.
        const double azimuth =
            directions == 1 ? pi / 4 : pi * (static_cast<double>(j) + 0.5) / oblique_directions;
        const double radius = step * static_cast<double>(i);
        points.push_back({middle.x + radius * std::cos(azimuth), middle.y, radius * std::sin(azimuth)});
      }
    }
    const std::vector<SpaceFields> fields = solved.fields_at(points);
    double last_ring = 0, sum = 0;
    for (std::size_t first = 0; first < fields.size(); first += directions) {
      double mean = 0, flux = 0;
      for (Index j = 0; j < directions; ++j) {
        mean += intensity_of(fields[first + j]);
        flux += upward_flux(fields[first + j]);
      }
      const double ring = 2 * pi * step * static_cast<double>(intensity.size()) * lens.direction * flux /
                          static_cast<double>(directions);
      sum += step * (ring + last_ring) / 2;
      last_ring = ring;
      radii.push_back(step * static_cast<double>(radii.size()));
      ideal.push_back(lens.intensity(radii.back()));
      intensity.push_back(mean / static_cast<double>(directions));
      encircled.push_back(lens.power > 0 ? sum / lens.power : 0);
    }
  }

  double step = 0;
  std::vector<double> radii, intensity, ideal;
  std::vector<double> encircled;  ///< The power through the circle, over that on the aperture.
};

/// The place of the highest sample, refined by the parabola through its neighbours.
double top_of(const std::vector<double>& values) {
  const Index top = std::ranges::max_element(values) - values.begin();
  if (top == 0 || top + 1 == std::ssize(values)) return static_cast<double>(top);
  return static_cast<double>(top) + vertex(values[top - 1], values[top], values[top + 1]).first;
}

class Search {
 public:
  Search(const SolvedRound& solved, const AiryLens& lens)
      : solved_(solved),
        lens_(lens),
        is_tilted_(solved.highest_order(0) > 1),
        length_(std::abs(lens.focus.y - lens.exit_y)) {}

  /// Light along the axis has its spot there.
  Point on_focal_plane() const {
    if (!is_tilted_) return {0, lens_.focus.y};
    const double angle = std::get<PlaneWave>(solved_.source_spec).angle;
    const Interval x = hull({lens_.focus.x, lens_.focus.x}, {-lens_.aperture.high, lens_.aperture.high});
    const double reach = 2 * std::min(std::abs(std::tan(angle)), 2.0) * length_;
    const Point found =
        planes({{x.middle(), lens_.focus.y}}, x.length() / 2 + reach, search_samples).front().at;
    return planes({found}, lens_.spot_width / search_samples, 10 * search_samples).front().at;
  }

  /// The brightest point of the ray through `start`. None if that lies at an end of the depths that are
  /// searched.
  std::optional<BestPlane> along_ray(Point start) const {
    const Interval depths{searched_depths.low * length_, searched_depths.high * length_};
    const double near = near_depths * lens_.depth_of_focus();
    const auto around = [&](double depth, double reach) {
      return Interval{std::max(depth - reach, depths.low), std::min(depth + reach, depths.high)};
    };
    Scan scan = scanned(start, around(length_, near), near_planes);
    if (!scan.is_interior() || std::ranges::max(scan.intensities) < dominant_share * lens_.peak) {
      for (scan = scanned(start, depths, far_planes); scan.depths.step > near / near_planes;) {
        if (!scan.is_interior() &&
            (scan.best() == depths.low || scan.best() >= depths.high - scan.depths.step / 2))
          return {};
        scan = scanned(start, around(scan.best(), 2 * scan.depths.step), near_planes);
      }
    }
    // A spot's length grows as the square of its depth.
    const double depth = scan.best(), reach = near * std::max(1.0, std::pow(depth / length_, 2));
    scan = scanned(start, around(depth, reach), 3 * near_planes);
    if (!scan.is_interior()) return {};
    BestPlane best;
    best.y = lens_.height_of(scan.best());
    const auto top = static_cast<Index>(std::round(top_of(scan.intensities)));
    best.peak_x = scan.places[top];
    if (const auto length = half_maximum_width(scan.intensities, top))
      best.depth_of_focus = *length * scan.depths.step;
    return best;
  }

 private:
  struct Scan {
    Progression depths;
    std::vector<double> intensities{}, places{};

    double best() const { return depths.first.real() + depths.step * top_of(intensities); }
    bool is_interior() const {
      return top_of(intensities) > 0 && top_of(intensities) < static_cast<double>(depths.count - 1);
    }
  };

  Scan scanned(Point start, Interval depths, Index count) const {
    Scan scan{evenly_spaced(depths, count)};
    std::vector<Point> ray;
    for (const double depth : real_values(scan.depths))
      ray.push_back({start.x * depth / length_, lens_.height_of(depth)});
    for (const PlanePeak& peak : planes(ray, is_tilted_ ? 3 * lens_.spot_width : 0, 3 * search_samples)) {
      scan.intensities.push_back(peak.intensity);
      scan.places.push_back(peak.at.x);
    }
    return scan;
  }

  /// The peak of each plane, within `reach` of its middle, from `density` samples for each spot width.
  std::vector<PlanePeak> planes(const std::vector<Point>& middles, double reach, double density) const {
    const double step = lens_.spot_width / density;
    const auto half = static_cast<Index>(std::ceil(reach / step));
    std::vector<SpacePoint> points;
    for (const auto& [x, y] : middles)
      for (Index i = -half; i <= half; ++i) points.push_back({x + step * static_cast<double>(i), y, 0});
    const std::vector<SpaceFields> fields = solved_.fields_at(points);
    std::vector<PlanePeak> peaks;
    for (std::size_t first = 0; first < points.size(); first += 2 * half + 1) {
      std::vector<double> row;
      for (Index i = 0; i <= 2 * half; ++i) row.push_back(intensity_of(fields[first + i]));
      peaks.push_back({{points[first].x + step * top_of(row), points[first].y}, std::ranges::max(row)});
    }
    return peaks;
  }

  const SolvedRound& solved_;
  const AiryLens& lens_;
  bool is_tilted_;
  double length_;
};

double value_at(const std::vector<double>& values, double place) {
  place = std::min(place, static_cast<double>(values.size() - 1));
  const std::size_t below = std::min(static_cast<std::size_t>(place), values.size() - 2);
  return std::lerp(values[below], values[below + 1], place - static_cast<double>(below));
}

PlaneFigures profile_figures(const SpotProfile& profile, const AiryLens& lens, Point middle) {
  const std::vector<double>& mean = profile.intensity;
  SpotCut diameter{{mean.rbegin(), mean.rend()}, profile.step, std::ssize(mean) - 1, middle};
  diameter.intensity.insert(diameter.intensity.end(), mean.begin() + 1, mean.end());
  return plane_figures(lens, diameter,
                       [&](double radius) { return value_at(profile.encircled, radius / profile.step); });
}

LensFigures spot_figures(const SolvedRound& solved, const AiryLens& lens) {
  const Search search(solved, lens);
  const Point peak = search.on_focal_plane();
  const SpotProfile profile(solved, lens, peak);
  LensFigures figures;
  static_cast<PlaneFigures&>(figures) = profile_figures(profile, lens, peak);
  figures.ideal_spot_width = lens.spot_width;
  const SpacePoint focus{lens.focus.x, lens.focus.y, 0};
  figures.strehl = lens.peak > 0 ? std::norm(solved.fields_at({&focus, 1}).front()[0]) / lens.peak : 0;
  figures.mtf = modulation_transfer(lens, profile.intensity, profile.ideal, [&](double rate) {
    std::vector<Complex> hankel;
    for (const double radius : profile.radii) hankel.emplace_back(radius * ::j0(rate * radius));
    return hankel;
  });
  for (const double radius : real_values(evenly_spaced({0, profile.radii.back()}, encircled_radii))) {
    figures.encircled.radius.push_back(radius);
    figures.encircled.share.push_back(value_at(profile.encircled, radius / profile.step));
    figures.encircled.ideal.push_back(lens.encircled(radius));
  }
  // A focus within the device has no ray to follow.
  if (lens.depth_of(lens.focus.y) <= 0) return figures;
  figures.best = search.along_ray(peak);
  if (auto& best = figures.best) {
    const Point spot{best->peak_x, best->y};
    static_cast<PlaneFigures&>(*best) = profile_figures(SpotProfile(solved, lens, spot), lens, spot);
  }
  return figures;
}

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

/// They follow the spots of `figures`, and with none they stay at the focus.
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
                   evenly_spaced({spot.y - along, spot.y + along}, axis_rows), in_section);
}

}  // namespace

void survey_spot(const SolvedRound& solved, const MonitorRequest& request, const Recorder& views,
                 CaseMeasurements& out) {
  const AiryLens lens(solved, request.lens.value());
  const auto figures = [&] { return spot_figures(solved, lens); };
  const bool fits = survey_lens(request, lens.spot_width, 2 * lens.aperture.high,
                                2 * bounds(solved.scene).x.high, solved.medium.wavelength, figures, out);
  if (fits && views.stores()) record_spot_views(solved, lens, out.lens, views);
}

}  // namespace colonnade

#include "monitors/airy_spot.hpp"

#include <algorithm>
#include <cmath>

#include "core/special/airy.hpp"
#include "monitors/meaning.hpp"

namespace colonnade {
namespace {

/// Airy's intensity is one half at this argument.
constexpr double airy_half_point = 1.616339948310703;
/// A profile reaches at least so many ideal spot widths, with so many samples for each.
constexpr double least_reach = 3;
constexpr Index radii_per_spot = 30;
constexpr Index encircled_radii = 25;
/// The search along the ray: its first reach in depths of focus, its planes each time, and the depths that it
/// covers, in focal lengths.
constexpr double near_depths = 2;
constexpr Index near_planes = 17, far_planes = 97;
constexpr Interval searched_depths{0.2, 4};
/// The pictures of the spot reach so many ideal widths each way.
constexpr double spot_widths = 4;
constexpr Index spot_pixels = 81, axis_rows = 41;

/// Means on circles round a point, at evenly spaced radii from 0.
struct SpotProfile {
  SpotProfile(SpotLight& light, SpotPlace middle)
      : middle(middle), step(light.lens.spot_width / radii_per_spot) {
    const AiryLens& lens = light.lens;
    // Past the aperture's own radius, a small lens's plane has the light that went round it.
    const auto last = static_cast<Index>(
        radii_per_spot * std::clamp(lens.aperture.high / lens.spot_width, least_reach, spot_reach));
    double last_ring = 0, sum = 0;
    for (const RingMean& mean : light.rings(middle, step, last + 1)) {
      radii.push_back(step * static_cast<double>(radii.size()));
      const double ring = 2 * pi * radii.back() * lens.direction * mean.upward_flux;
      sum += step * (ring + last_ring) / 2;
      last_ring = ring;
      ideal.push_back(lens.intensity(radii.back()));
      intensity.push_back(mean.intensity);
      encircled.push_back(lens.power > 0 ? sum / lens.power : 0);
    }
  }

  SpotPlace middle;
  double step = 0;
  std::vector<double> radii, intensity, ideal;
  std::vector<double> encircled;  ///< The power through the circle, over that on the aperture.
};

/// The peaks of some planes along the ray from the lens's centre through `start`.
struct RayScan {
  RayScan(SpotLight& light, SpotPlace start, Interval range, Index count)
      : depths(evenly_spaced(range, count)) {
    const AiryLens& lens = light.lens;
    std::vector<SpotPlace> ray;
    for (const double depth : real_values(depths)) {
      const double share = depth / lens.focal_length();
      ray.push_back({std::lerp(lens.center.x, start.x, share), std::lerp(lens.center.y, start.across, share),
                     lens.height_of(depth)});
    }
    for (const Brightest& peak : light.peaks_near(ray)) {
      intensities.push_back(peak.intensity);
      places.push_back(peak.at);
    }
  }

  double best() const { return depths.first.real() + depths.step * top_of(intensities); }
  bool is_interior() const {
    return top_of(intensities) > 0 && top_of(intensities) < static_cast<double>(depths.count - 1);
  }

  Progression depths;
  std::vector<double> intensities;
  std::vector<SpotPlace> places;
};

/// A scan round the brightest point of that ray. None if that lies at an end of the depths that are searched.
std::optional<RayScan> scan_of_real_spot(SpotLight& light, SpotPlace start) {
  const AiryLens& lens = light.lens;
  const double length = lens.focal_length(), near = near_depths * lens.depth_of_focus();
  const Interval depths{std::max(searched_depths.low * length, lens.least_depth),
                        searched_depths.high * length};
  // A focus within the device has no ray to follow.
  if (lens.depth_of(lens.focus.y) <= lens.least_depth) return {};
  const auto around = [&](double depth, double reach, Index planes) {
    return RayScan(light, start, intersection(depths, {depth - reach, depth + reach}), planes);
  };
  RayScan scan = around(length, near, near_planes);
  if (!scan.is_interior() || std::ranges::max(scan.intensities) < dominant_share * lens.peak) {
    for (scan = RayScan(light, start, depths, far_planes); scan.depths.step > near / near_planes;) {
      if (!scan.is_interior() &&
          (scan.best() == depths.low || scan.best() >= depths.high - scan.depths.step / 2))
        return {};
      scan = around(scan.best(), 2 * scan.depths.step, near_planes);
    }
  }
  // A spot's length grows as the square of its depth.
  scan = around(scan.best(), near * std::max(1.0, std::pow(scan.best() / length, 2)), 3 * near_planes);
  return scan.is_interior() ? std::optional(scan) : std::nullopt;
}

double value_at(const std::vector<double>& values, double place) {
  place = std::min(place, static_cast<double>(values.size() - 1));
  const std::size_t below = std::min(static_cast<std::size_t>(place), values.size() - 2);
  return std::lerp(values[below], values[below + 1], place - static_cast<double>(below));
}

PlaneFigures profile_figures(const SpotLight& light, const SpotProfile& profile) {
  const std::vector<double>& mean = profile.intensity;
  SpotCut diameter{{mean.rbegin(), mean.rend()},
                   profile.step,
                   std::ssize(mean) - 1,
                   {profile.middle.x, profile.middle.height}};
  diameter.intensity.insert(diameter.intensity.end(), mean.begin() + 1, mean.end());
  PlaneFigures figures = plane_figures(light.lens, diameter, [&](double radius) {
    return value_at(profile.encircled, radius / profile.step);
  });
  if (light.z_is_up) figures.peak_y = profile.middle.across;
  return figures;
}

BestPlane best_plane(SpotLight& light, const RayScan& scan) {
  const auto top = static_cast<Index>(std::round(top_of(scan.intensities)));
  SpotPlace spot = scan.places[top];
  spot.height = light.lens.height_of(scan.best());
  BestPlane best{profile_figures(light, SpotProfile(light, spot)), spot.height, {}};
  if (const auto length = half_maximum_width(scan.intensities, top))
    best.depth_of_focus = *length * scan.depths.step;
  return best;
}

LensFigures spot_figures(SpotLight& light, const SpotProfile& profile) {
  const AiryLens& lens = light.lens;
  LensFigures figures;
  static_cast<PlaneFigures&>(figures) = profile_figures(light, profile);
  figures.ideal_spot_width = lens.spot_width;
  figures.strehl = lens.peak > 0 ? light.counted_intensity() / lens.peak : 0;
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
  if (const auto scan = scan_of_real_spot(light, profile.middle)) figures.best = best_plane(light, *scan);
  return figures;
}

/// They follow the profile's spot and the real one.
void record_spot_views(SpotLight& light, const SpotProfile& profile, const std::optional<BestPlane>& best,
                       const Recorder& views) {
  const AiryLens& lens = light.lens;
  const std::string across = light.z_is_up ? "y" : "z", up = light.z_is_up ? "z" : "y";
  const auto view = [&](const char* name, const char* type) {
    Recorder made = views.group(name, type);
    made.attribute("focus_x", lens.focus.x);
    made.attribute("focus_" + across, lens.focus_across);
    made.attribute("focus_" + up, lens.focus.y);
    return made;
  };
  const auto round = [&](double centre) {
    const double half = spot_widths * lens.spot_width;
    return real_values(evenly_spaced({centre - half, centre + half}, spot_pixels));
  };
  std::vector<SpotPlace> places;
  const SpotPlace middle = profile.middle;
  for (const double row : round(middle.across))
    for (const double x : round(middle.x)) places.push_back({x, row, middle.height});
  view("spot", "spot").picture(round(middle.x), across, round(middle.across), light.intensities(places));

  std::vector<double> ideal_share;
  for (const double radius : profile.radii) ideal_share.push_back(lens.encircled(radius));
  const Recorder curves = view("profile", "profile");
  curves.lengths("radius", profile.radii);
  curves.reals("intensity", profile.intensity);
  curves.reals("ideal", profile.ideal);
  curves.reals("encircled", profile.encircled);
  curves.reals("ideal_encircled", ideal_share);

  const SpotPlace spot = best ? SpotPlace{best->peak_x, best->peak_y.value_or(0), best->y} : middle;
  // The view keeps clear of the device, where the field would need another solve.
  const double wavelength = light.solved.medium.wavelength,
               clear = std::abs(spot.height - lens.exit_y) - wavelength;
  const double along = std::min(focus_depths * lens.depth_of_focus(), std::max(clear, wavelength / 4));
  const std::vector<double> heights =
      real_values(evenly_spaced({spot.height - along, spot.height + along}, axis_rows));
  places.clear();
  for (const double height : heights)
    for (const double x : round(spot.x)) places.push_back({x, spot.across, height});
  view("focus", "intensity").picture(round(spot.x), up, heights, light.intensities(places));
}

}  // namespace

AiryLens::AiryLens(const SolvedCase& solved, const IdealLens& place, double power_on_aperture)
    : IdealLens(place) {
  const double index = std::sqrt(std::abs(solved.medium.permittivity[solved.medium.layer_at(focus.y)]));
  const double angle = std::atan2(aperture.high, focal_length());
  wavenumber = index * solved.medium.wavenumber();
  sine = std::sin(angle);
  spot_width = 2 * airy_half_point / (wavenumber * sine);
  power = power_on_aperture;
  peak = airy_peak(power, angle, index, solved.medium.wavelength);
}

double AiryLens::intensity(double distance) const {
  const double t = wavenumber * sine * distance;
  return t == 0 ? peak : peak * std::pow(2 * ::j1(t) / t, 2);
}

double AiryLens::encircled(double distance) const {
  const double t = wavenumber * sine * distance;
  return 1 - std::pow(::j0(t), 2) - std::pow(::j1(t), 2);
}

double top_of(const std::vector<double>& values) {
  const Index top = std::ranges::max_element(values) - values.begin();
  if (top == 0 || top + 1 == std::ssize(values)) return static_cast<double>(top);
  return static_cast<double>(top) + vertex(values[top - 1], values[top], values[top + 1]).first;
}

void survey_spot(SpotLight& light, double device_width, const MonitorRequest& request, const Recorder& views,
                 CaseMeasurements& out) {
  const AiryLens& lens = light.lens;
  std::optional<SpotProfile> profile;
  const auto figures = [&] { return spot_figures(light, profile.emplace(light, light.on_focal_plane())); };
  const bool fits = survey_lens(request, lens.spot_width, 2 * lens.aperture.high, device_width,
                                light.solved.medium.wavelength, figures, out);
  if (!fits || !views.stores()) return;
  // What is no lens has its views at the focus.
  if (!profile) profile.emplace(light, lens.aim());
  record_spot_views(light, *profile, out.lens ? out.lens->best : std::nullopt, views);
}

}  // namespace colonnade

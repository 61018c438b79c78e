#include "monitors/round/spot.hpp"

#include <algorithm>
#include <cmath>

#include "core/special/airy.hpp"
#include "monitors/cylindrical/spot_search.hpp"
#include "monitors/recorder.hpp"
#include "monitors/round/balance.hpp"

namespace colonnade {
namespace {

/// Airy's intensity is one half at this argument, and sinc^2 at this one.
constexpr double airy_half_point = 1.616339948310703, sinc_half_point = 1.3915573782515103;
/// A profile reaches so many ideal spot widths, with so many samples for each. Round a spot beside the axis
/// it takes so many directions in a half turn.
constexpr double least_reach = 3, profile_reach = 12;
constexpr Index samples_per_spot = 30, oblique_directions = 12;
/// The focusing efficiency counts the power in a disc of this many spot widths across, as is usual for
/// metalenses.
constexpr double counted_widths = 3;
constexpr Index mtf_frequencies = 33, encircled_radii = 25;
/// A spot with this share of the perfect lens's peak is the lens's main one.
constexpr double dominant_share = 1.0 / 3;
/// The search along y: its first reach in depths of focus, its planes each time, and the depths that it
/// covers, in focal lengths.
constexpr double near_depths = 2;
constexpr Index near_planes = 17, far_planes = 97;
constexpr Interval searched_depths{0.2, 4};
/// The search along x takes so many samples for each spot width.
constexpr double search_samples = 3;

struct Peak {
  Point at;
  double intensity = 0;
};

/// Of the parabola through the highest sample and its neighbours, in samples.
double top_of(const std::vector<double>& values) {
  const Index top = std::max_element(values.begin(), values.end()) - values.begin();
  if (top == 0 || top + 1 == std::ssize(values)) return static_cast<double>(top);
  const double bend = values[top - 1] - 2 * values[top] + values[top + 1];
  return static_cast<double>(top) + (bend < 0 ? (values[top - 1] - values[top + 1]) / (2 * bend) : 0);
}

class Search {
 public:
  Search(const SolvedRound& body, const AiryLens& lens)
      : body_(body),
        lens_(lens),
        is_tilted_(body.highest_order(0) > 1),
        length_(std::abs(lens.focus.y - lens.exit_y)) {}

  /// Light along the axis has its spot there.
  Point on_focal_plane() const {
    if (!is_tilted_) return {0, lens_.focus.y};
    const double angle = std::get<PlaneWave>(body_.source_spec).angle;
    const Interval x = hull({lens_.focus.x, lens_.focus.x}, {-lens_.radius, lens_.radius});
    const double reach = 2 * std::min(std::abs(std::tan(angle)), 2.0) * length_;
    const Peak found =
        planes(
            {lens_.focus.y}, [&](double) { return x.middle(); }, x.length() / 2 + reach, search_samples)
            .front();
    return planes(
               {lens_.focus.y}, [&](double) { return found.at.x; }, lens_.spot_width() / search_samples,
               10 * search_samples)
        .front()
        .at;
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
    if (!scan.is_interior() ||
        *std::max_element(scan.intensities.begin(), scan.intensities.end()) < dominant_share * lens_.peak) {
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
    best.y = lens_.exit_y + lens_.direction * scan.best();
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
    std::vector<double> heights;
    for (const double depth : real_values(scan.depths))
      heights.push_back(lens_.exit_y + lens_.direction * depth);
    const auto ray = [&](double y) { return start.x * std::abs(y - lens_.exit_y) / length_; };
    for (const Peak& peak : planes(heights, ray, is_tilted_ ? 3 * lens_.spot_width() : 0, 3 * search_samples))
      scan.intensities.push_back(peak.intensity), scan.places.push_back(peak.at.x);
    return scan;
  }

  /// The peak of each plane, within `reach` of its middle.
  std::vector<Peak> planes(const std::vector<double>& heights, const std::function<double(double)>& middle,
                           double reach, double density) const {
    const double step = lens_.spot_width() / density;
    const auto half = static_cast<Index>(std::ceil(reach / step));
    std::vector<SpacePoint> points;
    for (const double y : heights)
      for (Index i = -half; i <= half; ++i)
        points.push_back({middle(y) + step * static_cast<double>(i), y, 0});
    const std::vector<SpaceFields> fields = body_.fields_at(points);
    std::vector<Peak> peaks;
    for (std::size_t first = 0; first < points.size(); first += 2 * half + 1) {
      std::vector<double> row;
      for (Index i = 0; i <= 2 * half; ++i) row.push_back(intensity_of(fields[first + i]));
      peaks.push_back({{points[first].x + step * top_of(row), points[first].y},
                       *std::max_element(row.begin(), row.end())});
    }
    return peaks;
  }

  const SolvedRound& body_;
  const AiryLens& lens_;
  bool is_tilted_;
  double length_;
};

double value_at(const std::vector<double>& values, double place) {
  place = std::min(place, static_cast<double>(values.size() - 1));
  const std::size_t below = std::min(static_cast<std::size_t>(place), values.size() - 2);
  return std::lerp(values[below], values[below + 1], place - static_cast<double>(below));
}

PlaneFigures plane_figures(const SpotProfile& profile, const AiryLens& lens, double x) {
  const std::vector<double>& mean = profile.intensity;
  PlaneFigures figures;
  figures.peak_x = x;
  figures.peak_intensity = mean.front();
  const auto half =
      std::find_if(mean.begin(), mean.end(), [&](double value) { return value < mean.front() / 2; });
  if (half != mean.end()) {
    const double place =
        static_cast<double>(half - mean.begin()) - (mean.front() / 2 - *half) / (*(half - 1) - *half);
    figures.spot_width = 2 * profile.step * place;
    for (auto each = half; each + 1 != mean.end(); ++each)
      if (*each > *(each - 1) && *each >= *(each + 1))
        figures.side_lobe = std::max(figures.side_lobe.value_or(0), *each / mean.front());
  }
  figures.focusing_efficiency = value_at(
      profile.encircled, counted_widths * figures.spot_width.value_or(lens.spot_width()) / 2 / profile.step);
  return figures;
}

/// The Hankel transform of the intensity, over its value at zero. The perfect spot is cut off as the real one
/// is.
ModulationTransfer modulation_transfer(const SpotProfile& profile, const AiryLens& lens) {
  ModulationTransfer mtf;
  for (const double rate :
       real_values(evenly_spaced(Interval{0, 2 * lens.wavenumber * lens.sine}, mtf_frequencies))) {
    const auto contrast = [&](const auto& intensity) {
      double wave = 0, sum = 0;
      for (std::size_t i = 1; i < profile.intensity.size(); ++i) {
        const double radius = profile.step * static_cast<double>(i), ring = radius * intensity(i, radius);
        wave += ring * ::j0(rate * radius), sum += ring;
      }
      return sum > 0 ? std::abs(wave) / sum : 0;
    };
    mtf.frequency.push_back(rate / (2 * pi));
    mtf.contrast.push_back(contrast([&](std::size_t i, double) { return profile.intensity[i]; }));
    mtf.ideal.push_back(contrast([&](std::size_t, double radius) { return lens.intensity(radius); }));
  }
  return mtf;
}

}  // namespace

double intensity_of(const SpaceFields& field) {
  return std::norm(field[0]) + std::norm(field[1]) + std::norm(field[2]);
}

AiryLens::AiryLens(const SolvedRound& body, const LensTarget& target)
    : focus(target.focus), radius(target.aperture.high) {
  Interval heights = body.scene.rows.empty() ? device_box(body.scene).y : body.scene.rows.front().y;
  for (const PillarRow& row : body.scene.rows) heights = hull(heights, row.y);
  direction = focus.y >= heights.middle() ? 1 : -1;
  exit_y = direction > 0 ? heights.high : heights.low;
  const double index = std::sqrt(std::abs(body.medium.permittivity[body.medium.layer_at(focus.y)]));
  const double angle = std::atan2(radius, std::abs(focus.y - exit_y));
  wavenumber = index * body.medium.wavenumber();
  sine = std::sin(angle);
  power = body.power_on({0, radius}, heights.middle());
  peak = airy_peak(power, angle, index, body.medium.wavelength);
}

double AiryLens::intensity(double distance) const {
  const double t = wavenumber * sine * distance;
  return t == 0 ? peak : peak * std::pow(2 * ::j1(t) / t, 2);
}

double AiryLens::encircled(double distance) const {
  const double t = wavenumber * sine * distance;
  return 1 - std::pow(::j0(t), 2) - std::pow(::j1(t), 2);
}

double AiryLens::spot_width() const {
  return 2 * airy_half_point / (wavenumber * sine);
}

double AiryLens::depth_of_focus() const {
  return 2 * sinc_half_point / (wavenumber * sine * sine / (1 + std::sqrt(1 - sine * sine)));
}

SpotProfile::SpotProfile(const SolvedRound& body, const AiryLens& lens, Point middle)
    : step(lens.spot_width() / samples_per_spot) {
  const Index directions = middle.x == 0 && body.highest_order(0) <= 1 ? 1 : oblique_directions;
  std::vector<SpacePoint> points;
  // Past the aperture's own radius, a small lens's plane has the light that went round it.
  const auto last = static_cast<Index>(
      samples_per_spot * std::clamp(lens.radius / lens.spot_width(), least_reach, profile_reach));
  for (Index i = 0; i <= last; ++i) {
    for (Index j = 0; j < directions; ++j) {
      // A single order has its mean half-way between x and z.
      const double azimuth =
          directions == 1 ? pi / 4 : pi * (static_cast<double>(j) + 0.5) / oblique_directions;
      const double radius = step * static_cast<double>(i);
      points.push_back({middle.x + radius * std::cos(azimuth), middle.y, radius * std::sin(azimuth)});
    }
  }
  const std::vector<SpaceFields> fields = body.fields_at(points);
  double last_ring = 0, sum = 0;
  for (std::size_t first = 0; first < fields.size(); first += directions) {
    double mean = 0, flux = 0;
    for (Index j = 0; j < directions; ++j)
      mean += intensity_of(fields[first + j]), flux += upward_flux(fields[first + j]);
    const double ring = 2 * pi * step * static_cast<double>(intensity.size()) * lens.direction * flux /
                        static_cast<double>(directions);
    sum += step * (ring + last_ring) / 2, last_ring = ring;
    intensity.push_back(mean / static_cast<double>(directions));
    encircled.push_back(lens.power > 0 ? sum / lens.power : 0);
  }
}

LensFigures spot_figures(const SolvedRound& body, const AiryLens& lens) {
  const Search search(body, lens);
  const Point peak = search.on_focal_plane();
  const SpotProfile profile(body, lens, peak);
  LensFigures figures;
  static_cast<PlaneFigures&>(figures) = plane_figures(profile, lens, peak.x);
  figures.ideal_spot_width = lens.spot_width();
  const SpacePoint focus{lens.focus.x, lens.focus.y, 0};
  figures.strehl = lens.peak > 0 ? std::norm(body.fields_at({&focus, 1}).front()[0]) / lens.peak : 0;
  figures.mtf = modulation_transfer(profile, lens);
  for (const double radius : real_values(evenly_spaced(
           Interval{0, profile.step * static_cast<double>(profile.encircled.size() - 1)}, encircled_radii))) {
    figures.encircled.radius.push_back(radius);
    figures.encircled.share.push_back(value_at(profile.encircled, radius / profile.step));
    figures.encircled.ideal.push_back(lens.encircled(radius));
  }
  // A focus within the device has no ray to follow.
  if (lens.direction * (lens.focus.y - lens.exit_y) <= 0) return figures;
  figures.best = search.along_ray(peak);
  if (auto& best = figures.best)
    static_cast<PlaneFigures&>(*best) =
        plane_figures(SpotProfile(body, lens, {best->peak_x, best->y}), lens, best->peak_x);
  return figures;
}

}  // namespace colonnade

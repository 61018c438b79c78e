// The light behind a lens of posts. Each request to the solver costs a sum over the device, so a level plane
// is sampled once round its spot, and all else on that plane is interpolated.
#include "monitors/airy_spot.hpp"
#include "monitors/power.hpp"
#include "monitors/space/survey.hpp"
#include "monitors/space/taps.hpp"

namespace colonnade {
namespace {

/// For each perfect spot width. The intensity has about one period there, at most.
constexpr double patch_samples = 5, scan_samples = 2;
/// In perfect spot widths: how far a patch's spot may lie from its middle.
constexpr double patch_slack = 1;
/// A scan of the focal plane has at most so many samples on a side, which take 60 MB.
constexpr double most_scanned = 720;
/// A spot that lies within this share of its width of the lens's axis is followed straight up.
constexpr double upright_offset = 0.25;
/// The sine of the steepest ray that a scan follows.
constexpr double steepest_sine = 0.9;

double between_samples(const LevelPlane& plane, const std::vector<double>& values, const Taps& x,
                       const Taps& y) {
  double sum = 0;
  for (int j = 0; j < Taps::size; ++j) sum += y.weights[j] * x.of(&values[(y.first + j) * plane.x.count]);
  return sum;
}

double intensity_between(const PlaneMeans& patch, double x, double y) {
  return between_samples(patch.plane, patch.intensity, {patch.plane.x, x}, {patch.plane.y, y});
}

/// Of those that lie at least so many from the rim.
Brightest brightest_sample(const PlaneMeans& patch, Index margin) {
  const auto& [x, y, z] = patch.plane;
  Brightest best{{}, -1};
  for (Index j = margin; j < y.count - margin; ++j) {
    for (Index i = margin; i < x.count - margin; ++i)
      if (const double value = patch.intensity[j * x.count + i]; value > best.intensity)
        best = {{x[i], y[j], z}, value};
  }
  return best;
}

/// The top of the peak that has the brightest sample, by ever narrower parabolas.
Brightest brightest_point(const PlaneMeans& patch) {
  SpotPlace at = brightest_sample(patch, Taps::size / 2).at;
  for (const double share : {0.5, 0.25, 0.125, 0.125, 0.0625}) {
    const double step = share * patch.plane.x.step;
    for (double* coordinate : {&at.x, &at.across}) {
      const double start = *coordinate;
      const auto moved = [&](double steps) {
        *coordinate = start + steps * step;
        return intensity_between(patch, at.x, at.across);
      };
      const double before = moved(-1), middle = moved(0), after = moved(1);
      moved(std::clamp(vertex(before, middle, after).first, -1.0, 1.0));
    }
  }
  return {at, intensity_between(patch, at.x, at.across)};
}

AiryLens lens_of(const SolvedCase& solved, const LensTarget& target, const SpaceAim& aim) {
  IdealLens place(solved.scene, target);
  place.exit_y = aim.focus.z - place.direction * aim.lens.distance;
  AiryLens lens(solved, place, aim.lens.power);
  lens.focus_across = aim.focus.y;
  lens.center = aim.lens.center;
  // A little more, so that rounding takes no plane into the zone.
  lens.least_depth = 1.01 * near_zone * solved.medium.wavelength;
  return lens;
}

class PostsSpot final : public SpotLight {
 public:
  PostsSpot(const Observer& observer, const LensTarget& target, const SpaceAim& aim)
      : SpotLight(observer.solved, lens_of(observer.solved, target, aim), true),
        observer_(observer),
        light_(observer.solved),
        aim_(aim) {}

  SpotPlace on_focal_plane() override {
    Brightest peak = brightest_point(patch_at(lens.aim()));
    if (peak.intensity < dominant_share * lens.peak) {
      const Brightest other = brightest_point(sampled(scan_focal_plane(), patch_slack));
      if (other.intensity > peak.intensity) peak = other;
    }
    focal_peak_ = peak.at;
    return peak.at;
  }

  std::vector<Brightest> peaks_near(std::span<const SpotPlace> ray) override {
    std::vector<Brightest> peaks;
    if (std::hypot(focal_peak_.x - lens.center.x, focal_peak_.across - lens.center.y) >
        upright_offset * lens.spot_width) {
      for (const SpotPlace& place : ray) peaks.push_back(brightest_point(sampled(place, 2 * patch_slack)));
      return peaks;
    }
    std::vector<SpotPlace> upright;
    for (const SpotPlace& place : ray) upright.push_back({focal_peak_.x, focal_peak_.across, place.height});
    for (const double value : intensities(upright)) peaks.push_back({upright[peaks.size()], value});
    return peaks;
  }

  std::vector<RingMean> rings(SpotPlace middle, double step, Index count) override {
    const PlaneMeans& patch = patch_at(middle);
    std::vector<RingMean> means(count);
    for (Index i = 0; i < count; ++i) {
      const double radius = step * static_cast<double>(i);
      // More points than the circle has periods, so that the mean is exact.
      const int points = 8 + 4 * static_cast<int>(2 * radius / lens.spot_width);
      for (int j = 0; j < points; ++j) {
        const Complex offset = std::polar(radius, 2 * pi * (j + 0.5) / points);
        const Taps x(patch.plane.x, middle.x + offset.real()),
            y(patch.plane.y, middle.across + offset.imag());
        means[i].intensity += between_samples(patch.plane, patch.intensity, x, y) / points;
        means[i].upward_flux += between_samples(patch.plane, patch.upward_flux, x, y) / points;
      }
    }
    return means;
  }

  std::vector<double> intensities(std::span<const SpotPlace> places) override {
    std::vector<double> values;
    const auto is_on_patch = [&](SpotPlace place) { return patch_ && covers(*patch_, place, 0); };
    if (std::ranges::all_of(places, is_on_patch)) {
      for (const SpotPlace& place : places)
        values.push_back(std::max(0.0, intensity_between(patch_.value(), place.x, place.across)));
      return values;
    }
    std::vector<SpacePoint> points;
    for (const auto& [x, y, z] : places) points.push_back({x, y, z});
    const FieldSamples fields = light_.at(points);
    for (Index i = 0; i < std::ssize(points); ++i)
      values.push_back(observer_.conventions.intensity(fields, i));
    return values;
  }

  double counted_intensity() override {
    const FieldSamples fields = light_.at({&aim_.focus, 1});
    double sum = 0;
    for (std::size_t part = 0; part < aim_.counted.size(); ++part) {
      const auto [x, y] = aim_.counted[part];
      sum += std::norm(std::conj(x) * fields[6 * part][0] + std::conj(y) * fields[6 * part + 1][0]);
    }
    return sum / static_cast<double>(aim_.counted.size());
  }

 private:
  /// The plane within so many perfect spot widths of a place.
  PlaneMeans sampled(SpotPlace middle, double widths) const {
    observer_.poll();
    const double reach = widths * lens.spot_width;
    const auto round = [&](double centre) {
      return ticks_round({centre - reach, centre + reach}, lens.spot_width / patch_samples, Taps::size / 2);
    };
    return light_.means_on({round(middle.x), round(middle.across), middle.height});
  }

  bool covers(const PlaneMeans& patch, SpotPlace place, double widths) const {
    const auto& [x, y, z] = patch.plane;
    const double offset =
        std::max(std::abs(place.x - x[x.count / 2]), std::abs(place.across - y[y.count / 2]));
    return place.height == z && offset <= (spot_reach + patch_slack - widths) * lens.spot_width;
  }

  /// One that holds a whole profile round this place. The focal plane's is kept for the views.
  const PlaneMeans& patch_at(SpotPlace middle) {
    if (patch_ && covers(*patch_, middle, spot_reach)) return *patch_;
    return (middle.height == lens.focus.y ? patch_ : other_patch_)
        .emplace(sampled(middle, spot_reach + patch_slack));
  }

  /// Where the focal plane is brightest, roughly. The scan covers the aperture, the focus, and the point to
  /// which oblique light moves it. On a very large lens it keeps near that point.
  SpotPlace scan_focal_plane() const {
    Complex shift = 0;
    if (const SpaceWave* wave = wave_of(light_.source)) {
      const Medium& medium = solved.medium;
      const double k = medium.wavenumber() *
                       std::sqrt(std::abs(medium.permittivity[medium.outer_layer(wave->from)])),
                   sine =
                       std::clamp(k / lens.wavenumber * std::sin(wave->angle), -steepest_sine, steepest_sine);
      shift = lens.focal_length() * std::tan(std::asin(sine)) * std::polar(1.0, wave->azimuth);
    }
    const double step = lens.spot_width / scan_samples, radius = lens.aperture.high;
    const auto side = [&](double centre, double focus, double moved) {
      Interval range = hull({centre - radius, centre + radius}, {focus - radius, focus + radius});
      range = hull(range, {focus + moved - radius, focus + moved + radius});
      const double most = most_scanned * step / 2;
      return ticks_round(intersection(range, {focus + moved - most, focus + moved + most}), step, 0);
    };
    const LevelPlane plane{side(lens.center.x, lens.focus.x, shift.real()),
                           side(lens.center.y, lens.focus_across, shift.imag()), lens.focus.y};
    return brightest_sample(light_.means_on(plane), 0).at;
  }

  const Observer& observer_;
  const PostsLight light_;
  const SpaceAim& aim_;
  std::optional<PlaneMeans> patch_, other_patch_;  ///< On the focal plane, and on another.
  SpotPlace focal_peak_;
};

}  // namespace

void survey_posts_spot(const Observer& observer, const MonitorRequest& request, const Recorder& views,
                       CaseMeasurements& out) {
  const LensTarget& target = request.lens.value();
  const SpaceAim& aim = request.aim.value();
  // The views of a mere point are not worth a second solve.
  if (!target.is_lens && aim.lens.distance < 2 * near_zone * observer.solved.medium.wavelength) return;
  PostsSpot light(observer, target, aim);
  const Box plan = PostsLight(observer.solved).plan;
  survey_spot(light, std::max(plan.x.length(), plan.y.length()), request, views, out);
}

}  // namespace colonnade

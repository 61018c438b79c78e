// The light behind a round lens. It is even in z, so its spot lies in the plane z = 0.
#include <algorithm>
#include <cmath>

#include "monitors/airy_spot.hpp"
#include "monitors/round/survey.hpp"

namespace colonnade {
namespace {

/// Round a spot beside the axis, a mean takes so many directions in a half turn.
constexpr Index oblique_directions = 12;
/// The search along x takes so many samples for each spot width.
constexpr double search_samples = 3;

class RoundSpot final : public SpotLight {
 public:
  RoundSpot(const SolvedRound& round, const IdealLens& place)
      : SpotLight(round, {round, place, round.power_on({0, place.aperture.high}, place.heights.middle())},
                  false),
        round_(round),
        is_tilted_(round.highest_order(0) > 1) {}

  /// Light along the axis has its spot there.
  SpotPlace on_focal_plane() override {
    if (!is_tilted_) return {0, 0, lens.focus.y};
    const double angle = std::get<PlaneWave>(solved.source_spec).angle;
    const Interval x = hull({lens.focus.x, lens.focus.x}, {-lens.aperture.high, lens.aperture.high});
    const double reach = 2 * std::min(std::abs(std::tan(angle)), 2.0) * lens.focal_length();
    const SpotPlace middle{x.middle(), 0, lens.focus.y},
        found = planes({&middle, 1}, x.length() / 2 + reach, search_samples).front().at;
    return planes({&found, 1}, lens.spot_width / search_samples, 10 * search_samples).front().at;
  }

  std::vector<Brightest> peaks_near(std::span<const SpotPlace> ray) override {
    return planes(ray, is_tilted_ ? 3 * lens.spot_width : 0, 3 * search_samples);
  }

  std::vector<RingMean> rings(SpotPlace middle, double step, Index count) override {
    const Index directions = middle.x == 0 && !is_tilted_ ? 1 : oblique_directions;
    std::vector<SpacePoint> points;
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < directions; ++j) {
        // A single order has its mean half-way between x and z.
        const double azimuth =
            directions == 1 ? pi / 4 : pi * (static_cast<double>(j) + 0.5) / oblique_directions;
        const double radius = step * static_cast<double>(i);
        points.push_back({middle.x + radius * std::cos(azimuth), middle.height, radius * std::sin(azimuth)});
      }
    }
    const std::vector<SpaceFields> fields = round_.fields_at(points);
    std::vector<RingMean> means(count);
    for (Index i = 0; i < std::ssize(fields); ++i) {
      means[i / directions].intensity += intensity_of(fields[i]) / static_cast<double>(directions);
      means[i / directions].upward_flux += upward_flux(fields[i]) / static_cast<double>(directions);
    }
    return means;
  }

  std::vector<double> intensities(std::span<const SpotPlace> places) override {
    std::vector<SpacePoint> points;
    for (const auto& [x, across, height] : places) points.push_back({x, height, across});
    std::vector<double> values;
    for (const SpaceFields& field : round_.fields_at(points)) values.push_back(intensity_of(field));
    return values;
  }

  double counted_intensity() override {
    const SpacePoint focus{lens.focus.x, lens.focus.y, 0};
    return std::norm(round_.fields_at({&focus, 1}).front()[0]);
  }

 private:
  /// The peak of each plane, within `reach` of its middle, from `density` samples for each spot width.
  std::vector<Brightest> planes(std::span<const SpotPlace> middles, double reach, double density) {
    const double step = lens.spot_width / density;
    const auto half = static_cast<Index>(std::ceil(reach / step));
    std::vector<SpotPlace> places;
    for (const SpotPlace& middle : middles)
      for (Index i = -half; i <= half; ++i)
        places.push_back({middle.x + step * static_cast<double>(i), 0, middle.height});
    const std::vector<double> all = intensities(places);
    std::vector<Brightest> peaks;
    for (Index first = 0; first < std::ssize(all); first += 2 * half + 1) {
      const std::vector<double> row(all.begin() + first, all.begin() + first + 2 * half + 1);
      peaks.push_back(
          {{places[first].x + step * top_of(row), 0, places[first].height}, std::ranges::max(row)});
    }
    return peaks;
  }

  const SolvedRound& round_;
  bool is_tilted_;
};

}  // namespace

void survey_spot(const SolvedRound& solved, const MonitorRequest& request, const Recorder& views,
                 CaseMeasurements& out) {
  RoundSpot light(solved, {solved.scene, request.lens.value()});
  survey_spot(light, 2 * bounds(solved.scene).x.high, request, views, out);
}

}  // namespace colonnade

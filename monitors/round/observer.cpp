// A round device, whose solver gives the field and the far field itself. docs/round.md has the definitions.
#include <algorithm>

#include "monitors/meaning.hpp"
#include "monitors/round/survey.hpp"

namespace colonnade {
namespace {

/// The near field, in wavelengths: its greatest radius, and the room round the device. That room takes a
/// solve of its own, which is worth it only for a small device.
constexpr double section_radius = 6, section_room = 0.35, small_radius = 30;
constexpr Index section_columns = 241, section_rows = 50;

Conventions round_conventions(const SolvedRound& solved) {
  using enum Component;
  const double index = std::max(solved.open_index(Side::Below), solved.open_index(Side::Above));
  // Each height is an integral of its own, so monitors get fewer samples than in a cylindrical job.
  return {.attribute = "geometry",
          .label = "axisymmetric",
          .components = {Ex, Ey, Ez, Hx, Hy, Hz},
          .lobes_per_radian = index * solved.footprint().box.x.length() / solved.medium.wavelength,
          .most_on_row = 100'000,
          .most_on_slant = 400,
          .most_on_side = 400,
          .most_angles = 200'000,
          .compared = 256};
}

class RoundObserver final : public Observer {
 public:
  RoundObserver(const SolvedRound& round, std::function<void()> poll)
      : Observer(round, round_conventions(round), std::move(poll)), round_(round) {}

  FieldSamples at(std::span<const SpacePoint> points) override {
    const std::vector<SpaceFields> fields = round_.fields_at(points);
    FieldSamples samples(conventions.components.size(), std::vector<Complex>(fields.size()));
    for (std::size_t i = 0; i < fields.size(); ++i)
      for (std::size_t c = 0; c < samples.size(); ++c) samples[c][i] = fields[i][c];
    return samples;
  }
  double flux(Point from, Point to) override { return round_flux(round_, from, to); }
  FarPattern far_pattern() override {
    return [this](std::span<const double> angles, std::span<FarLight> light) {
      std::ranges::transform(round_.leaving(angles), light.begin(), [](const ConeLight& cone) {
        return FarLight{cone.in_plane, cone.per_radian};
      });
    };
  }

  CaseMeasurements survey(const MonitorRequest& request, const Recorder& views) override {
    CaseMeasurements out = review_power(solved, round_balance(round_));
    if (request.lens) survey_spot(round_, request, views, out);
    if (!views.stores()) return out;
    request.announce("Storing the views");
    record_views(views);
    return out;
  }

  /// The plane z = 0 has only Ex, Ey and Hz.
  std::vector<FieldSamples> fingerprint(const MonitorRequest& /*request*/) override {
    const FieldSamples all = at(points_around(solved, round_.footprint().box.y, clear_height));
    return {FieldSamples{all[0], all[1], all[5]}};
  }

 private:
  void record_views(const Recorder& views) {
    const Box box = round_.footprint().box;
    const double wavelength = solved.medium.wavelength;
    const bool small = box.x.high < small_radius * wavelength && round_.highest_order(0) <= 1;
    const double room = small ? section_room * wavelength : 0,
                 radius = std::min(box.x.high + room, section_radius * wavelength);
    const Interval y{box.y.low - room, box.y.high + room};
    const double rows = section_rows * std::clamp(y.length() / (2 * wavelength), 1.0, 5.0);
    const Progression x = evenly_spaced({-radius, radius}, section_columns);
    views.group("near_field", "map").map(*this, x, evenly_spaced(y, static_cast<Index>(rows)));
    views.group("far_field", "far_field").far_field(*this, {0, pi}, 0);
  }

  const SolvedRound& round_;
};

}  // namespace

std::unique_ptr<Observer> make_observer(const SolvedRound& solved, std::function<void()> poll) {
  return std::make_unique<RoundObserver>(solved, std::move(poll));
}

}  // namespace colonnade

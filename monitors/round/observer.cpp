// A round device, whose solver gives the field and the far field itself. docs/round.md has the definitions.
#include <algorithm>

#include "monitors/meaning.hpp"
#include "monitors/round/balance.hpp"
#include "monitors/round/views.hpp"

namespace colonnade {
namespace {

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
    if (request.lens) survey_lens(request, views, out);
    if (!views.stores()) return out;
    request.announce("Storing the views");
    record_round_views(*this, round_, views);
    return out;
  }

  /// The plane z = 0 has only Ex, Ey and Hz.
  std::vector<FieldSamples> fingerprint() override {
    const FieldSamples all = at(points_around(solved, round_.footprint().box.y, clear_height));
    return {FieldSamples{all[0], all[1], all[5]}};
  }

 private:
  void survey_lens(const MonitorRequest& request, const Recorder& views, CaseMeasurements& out) const {
    const AiryLens lens(round_, request.lens.value());
    const double wavelength = solved.medium.wavelength;
    if (!(lens.spot_width <= widest_target(2 * bounds(solved.scene).x.high, wavelength))) {
      if (request.lens->is_lens) omit_lens(out);
      return;
    }
    if (request.lens->is_lens) {
      request.announce("Finding the lens's spot");
      review_lens(spot_figures(round_, lens), 2 * lens.aperture.high / lens.spot_width, wavelength, out);
    }
    if (views.stores()) record_spot_views(round_, lens, out.lens, views);
  }

  const SolvedRound& round_;
};

}  // namespace

std::unique_ptr<Observer> make_observer(const SolvedRound& solved, std::function<void()> poll) {
  return std::make_unique<RoundObserver>(solved, std::move(poll));
}

}  // namespace colonnade

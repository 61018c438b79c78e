// A finite array of posts, whose solver gives the powers and the far field itself.
#include <algorithm>
#include <cmath>

#include "monitors/meaning.hpp"
#include "monitors/power.hpp"
#include "monitors/space/survey.hpp"

namespace colonnade {
namespace {

/// So many directions stand for the whole far field. Their mean square is then good to a few percent.
constexpr int compared_directions = 1024;

class ArrayObserver final : public PostsObserver {
 public:
  ArrayObserver(const SolvedSpace<ArrayLight>& array, std::function<void()> poll)
      : PostsObserver(array, array.extent, array.parts.size(), std::move(poll)), array_(array) {}

  CaseMeasurements survey(const MonitorRequest& request, const Recorder& views) override {
    CaseMeasurements out = review_power(solved, power());
    if (request.lens) survey_posts_spot(*this, request, views, out);
    if (!views.stores()) return out;
    request.announce("Storing the views");
    record_layout(solved, views);
    record_sky(*this, views);
    record_cut(*this, views, out);
    return out;
  }

  /// The far field, on a spiral that covers the sphere evenly. Where the job aims at a point or has monitors,
  /// those say which light matters, and are compared themselves.
  std::vector<FieldSamples> fingerprint(const MonitorRequest& request) override {
    if (request.aim || !request.monitors.empty()) return {};
    const double golden_angle = pi * (3 - std::sqrt(5.0));
    std::vector<SpaceDirection> directions;
    for (int i = 0; i < compared_directions; ++i)
      directions.push_back({std::acos(1 - (2 * i + 1.0) / compared_directions), golden_angle * i});
    // The squares of the first component add up to the power that leaves. The directions may miss a narrow
    // beam, so a second one stands for the power that came in.
    FieldSamples group(2);
    const double weight = std::sqrt(4 * pi / compared_directions / static_cast<double>(array_.parts.size()));
    for (const std::vector<Complex>& component : far_amplitudes(*this, directions))
      for (const Complex amplitude : component) group[0].push_back(weight * amplitude);
    if (const auto balance = power()) group[1].emplace_back(std::sqrt(balance->incident) / weak_component);
    return {group};
  }

 private:
  std::optional<PowerBalance> power() const {
    // The means over the parts, in the job's unit.
    const double weight = std::pow(light_.wavelength, 2) / static_cast<double>(array_.parts.size());
    double incident = 0, guided = 0;
    std::array<double, 2> leaving{}, specular{};
    ArrayPower own;
    for (const ArrayLight* part : array_.parts) {
      own = part->power();
      incident += weight * own.incident;
      guided += weight * own.guided;
      for (const int side : {0, 1}) {
        leaving[side] += weight * own.leaving[side];
        if (own.scattered) specular[side] += weight * (own.leaving[side] - (*own.scattered)[side]);
      }
    }
    if (!(incident > 0) || !std::isfinite(incident)) return {};
    PowerBalance power = balance(incident, leaving[0] / incident, leaving[1] / incident, guided / incident);
    power.purcell = own.purcell;
    if (const auto* wave = std::get_if<SpaceWave>(&light_.source)) {
      CrossSections& sections =
          power.cross_sections.emplace(cross_sections(power, specular, incident / incident_index(*wave)));
      // In a background that does not absorb, the rest is the posts' own.
      if (!any_layer_absorbs(solved.medium)) sections.absorption = sections.geometric * power.absorption;
    }
    return power;
  }

  const SolvedSpace<ArrayLight>& array_;
};

}  // namespace

std::unique_ptr<Observer> make_observer(const SolvedSpace<ArrayLight>& solved, std::function<void()> poll) {
  return std::make_unique<ArrayObserver>(solved, std::move(poll));
}

}  // namespace colonnade

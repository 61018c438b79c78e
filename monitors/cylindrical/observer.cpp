// A cylindrical device of finite width, whose light is summed from plane waves.
#include <algorithm>

#include "monitors/cylindrical/lens.hpp"
#include "monitors/cylindrical/radiation.hpp"
#include "monitors/meaning.hpp"

namespace colonnade {
namespace {

/// A leaky mode's power is defined only to about ten times the imaginary part of its index.
bool leaks_fast(const Mode& mode) {
  return mode.leaky && 10 * mode.effective_index.imag() > balance_tolerance;
}

std::vector<Point> in_section(std::span<const SpacePoint> points) {
  std::vector<Point> flat;
  for (const SpacePoint& point : points) flat.push_back({point.x, point.y});
  return flat;
}

class CylindricalObserver final : public Observer {
 public:
  CylindricalObserver(const SolvedFinite& solved, const std::function<void()>& poll)
      : Observer(solved, section_conventions(solved), poll), finite_(solved), field_(solved, poll) {}

  FieldSamples at(std::span<const SpacePoint> points) override {
    return by_component(field_.best_at(in_section(points)));
  }
  FieldSamples rows(const Progression& x, std::span<const double> heights) override {
    return by_component(field_.rows(x, heights));
  }
  FieldSamples along(const Segment& segment) override { return by_component(field_.along(segment)); }
  double flux(Point from, Point to) override {
    return section_flux(*this, from, to, highest_index(solved.medium, field_.modes()),
                        finite_.footprint().spacing, finite_.distance(from.y));
  }
  FarPattern far_pattern() override {
    return [shared = &radiation()](std::span<const double> angles, std::span<FarLight> light) {
      Radiation own = *shared;
      for (std::size_t i = 0; i < angles.size(); ++i) {
        const Complex amplitude = own.far_field(angles[i]);
        light[i] = {amplitude, std::norm(amplitude)};
      }
    };
  }

  CaseMeasurements survey(const MonitorRequest& request, const Recorder& views) override {
    CaseMeasurements out = review_power(solved, power_balance(field_, radiation()));
    if (out.imbalance > balance_tolerance && std::ranges::any_of(field_.modes(), leaks_fast)) {
      out.warnings.emplace_back(
          "A guided mode leaks so fast that its power cannot be told from radiation, so `power` has no "
          "shares.");
      omit_shares(out.warnings.back(), out);
    }
    const double width = bounds(solved.scene).x.length(), wavelength = solved.medium.wavelength;
    if (request.lens) {
      const SincLens lens(finite_, *request.lens);
      const auto figures = [&] { return lens_figures(*this, field_, lens); };
      if (survey_lens(request, lens.spot_width, lens.aperture.length(), width, wavelength, figures, out) &&
          views.stores()) {
        request.announce("Storing the views");
        record_lens_views(*this, field_, lens, out.lens, views);
      }
    } else if (request.beam && request.beam->waist <= widest_target(width, wavelength) && views.stores()) {
      request.announce("Storing the views");
      record_beam_views(*this, field_, *request.beam, views);
    }
    if (views.stores()) record_near_field(*this, views);
    return out;
  }

  std::vector<FieldSamples> fingerprint() override {
    if (!finite_.scatters()) return {};
    // A solver that gives the inner field itself has to sample its faces for evanescent waves, at more cost
    // than its solve. So its points lie past those.
    const Footprint& footprint = finite_.footprint();
    const std::vector<SpacePoint> points = footprint.inside
                                               ? points_around(solved, footprint.box.y, clear_height)
                                               : points_around(solved, bounds(solved.scene).y, 1);
    return {by_component(field_.at(in_section(points)))};
  }

 private:
  const Radiation& radiation() {
    return radiation_ ? *radiation_ : radiation_.emplace(finite_, radiation_limit(field_));
  }

  const SolvedFinite& finite_;
  TotalField field_;
  std::optional<Radiation> radiation_;  ///< It is made when it is first needed.
};

}  // namespace

std::unique_ptr<Observer> make_observer(const SolvedFinite& solved, std::function<void()> poll) {
  return std::make_unique<CylindricalObserver>(solved, poll);
}

}  // namespace colonnade

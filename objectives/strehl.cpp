// The intensity at the focus, over that of a perfect lens that puts all the power P on the aperture into
// a sinc spot. That spot's spectrum is flat between the rays from the aperture's ends, at angles a and b:
//     I = P p (sin b - sin a)^2 / (wavelength [t + sin t cos t]_a^b / 2),
// where p is 1 for Ez, and the permittivity at the focus for Hz. A round lens has |Ex|^2 over
// core/special/airy.hpp's.
#include <fmt/format.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "core/polarization.hpp"
#include "core/special/airy.hpp"
#include "objectives/objectives.hpp"
#include "objectives/surroundings.hpp"

namespace colonnade {
namespace {

/// Over the aperture's width. With a wider perfect spot, the light at the focus has hardly met the device.
constexpr double widest_spot = 100;

class Strehl : public PowerRatio {
 public:
  explicit Strehl(const Options& options) : focus_(options.point("focus")) {}
  std::optional<Point> focus() const override { return focus_; }

 private:
  std::vector<Measurement> measured(const Context& context) const override {
    if (context.geometry() == Geometry::Axisymmetric) return {PointField{focus_, Component::Ex}};
    return {PointField{focus_, components_of(context.polarization())[0]}};
  }

  double sinc_peak(const Context& context, double distance) const {
    const Interval aperture = context.aperture();
    const double first = std::atan2(aperture.low - focus_.x, distance);
    const double last = std::atan2(aperture.high - focus_.x, distance);
    const auto flux = [](double angle) { return (angle + std::sin(angle) * std::cos(angle)) / 2; };
    const double band = std::sin(last) - std::sin(first);
    const double medium = slope_divisor(context.polarization(), std::norm(context.index(focus_))).real();
    return context.aperture_power() * medium * band * band /
           (context.wavelength() * (flux(last) - flux(first)));
  }

  double reference(const Context& context) const override {
    const Interval heights = context.heights();
    const double distance = std::max({focus_.y - heights.high, heights.low - focus_.y, 0.0});
    const double ideal =
        context.geometry() == Geometry::Axisymmetric
            ? airy_peak(context.aperture_power(), std::atan2(context.aperture().high, distance),
                        std::abs(context.index(focus_)), context.wavelength())
            : sinc_peak(context, distance);
    if (!(ideal > 0) || !std::isfinite(ideal)) {
      throw InputError(fmt::format("objective.focus = [{}, {}]: must lie above or below the aperture",
                                   focus_.x, focus_.y));
    }
    const double width = context.aperture().length() * (context.geometry() == Geometry::Axisymmetric ? 2 : 1);
    const double spot = context.wavelength() * distance / (std::abs(context.index(focus_)) * width);
    if (spot > widest_spot * (width + context.wavelength())) {
      throw InputError(
          fmt::format("objective.focus = [{}, {}]: a perfect spot there is over {:g} times as wide as the "
                      "aperture. That is no lens, and it has no Strehl ratio. Check the focus's unit, or use "
                      "the objective `intensity` or `far_field`",
                      focus_.x, focus_.y, widest_spot));
    }
    return ideal;
  }

  Point focus_;
};

}  // namespace

std::unique_ptr<Objective> make_strehl(const Options& options) {
  return std::make_unique<Strehl>(options);
}

}  // namespace colonnade

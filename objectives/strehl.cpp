// The intensity at the focus, over that of a perfect lens of the same aperture.
#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "core/outline.hpp"
#include "objectives/objectives.hpp"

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
    return {context.perfect_focus(focus_).field};
  }

  double reference(const Context& context) const override {
    const double distance = distance_from(context.heights(), focus_.y);
    const auto [field, ideal, width] = context.perfect_focus(focus_);
    if (!(ideal > 0) || !std::isfinite(ideal)) {
      throw InputError(fmt::format("objective.focus = [{}, {}]: must lie above or below the aperture",
                                   focus_.x, focus_.y));
    }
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

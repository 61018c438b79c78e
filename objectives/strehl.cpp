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
  explicit Strehl(const Options& options) : given_(options.numbers("focus")) {
    options.require(given_.size() == 2 || given_.size() == 3, "focus",
                    R"(must be [x, y], or [x, y, z] in a "3d" job)");
    focus_ = {{given_[0], given_[1], given_.size() == 3 ? given_[2] : 0}, read_counted(options)};
  }
  std::optional<Point> focus() const override { return in_plane(); }
  std::optional<SpaceFocus> space_focus() const override { return focus_; }

 private:
  Point in_plane() const { return {focus_.at.x, focus_.at.y}; }

  std::vector<Measurement> measured(const Context& context) const override {
    if (const SpaceContext* space = context.space()) return CountedField(*space, focus_).components;
    return {context.perfect_focus(in_plane()).field};
  }

  std::vector<Complex> weights(const Context& context) const override {
    const SpaceContext* space = context.space();
    return space != nullptr ? CountedField(*space, focus_).weights : std::vector<Complex>();
  }

  double reference(const Context& context) const override {
    if (const SpaceContext* space = context.space()) {
      context.aperture_power();  // A case that has none is refused here, with the reason.
      const PerfectLens lens = space->perfect_lens(focus_.at);
      return checked(context, lens.intensity, 2 * lens.radius, {focus_.at.x, focus_.at.z});
    }
    if (focus_.at.z != 0) refuse("must lie in the plane z = 0");
    const PerfectFocus perfect = context.perfect_focus(in_plane());
    return checked(context, perfect.intensity, perfect.width, in_plane());
  }

  /// The intensity of a perfect lens of this width, if it is a lens at all. The y of `at` is the height.
  double checked(const Context& context, double ideal, double width, Point at) const {
    if (!(ideal > 0) || !std::isfinite(ideal)) {
      const auto [foot, top] = context.heights();
      refuse(fmt::format(
          "must lie above or below the aperture, which spans {0} = [{1:g}, {2:g}]. The height is {0}. "
          "Is the focus in the job's unit?",
          context.space() != nullptr ? 'z' : 'y', foot, top));
    }
    const double distance = distance_from(context.heights(), at.y);
    const double spot = context.wavelength() * distance / (std::abs(context.index(at)) * width);
    if (spot > widest_spot * (width + context.wavelength())) {
      refuse(fmt::format(
          "a perfect spot there is over {:g} times as wide as the aperture. That is no lens, and it has no "
          "Strehl ratio. Check the focus's unit, or use the objective `intensity`{}",
          widest_spot, context.space() != nullptr ? "" : " or `far_field`"));
    }
    return ideal;
  }

  [[noreturn]] void refuse(const std::string& rule) const {
    throw InputError(fmt::format("objective.focus = [{}]: {}", fmt::join(given_, ", "), rule));
  }

  std::vector<double> given_;
  SpaceFocus focus_;
};

}  // namespace

std::unique_ptr<Objective> make_strehl(const Options& options) {
  return std::make_unique<Strehl>(options);
}

}  // namespace colonnade

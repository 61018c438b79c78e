// |E|^2 at a point: |Ez|^2 in TE, and |Ex|^2 + |Ey|^2 in TM. A round job and a "3d" one have all
// three components, and the latter may count one polarization alone.
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class Intensity : public PowerRatio {
 public:
  explicit Intensity(const Options& options) {
    const std::vector<double> place = options.numbers("at");
    options.require(place.size() == 2 || place.size() == 3, "at",
                    "must be [x, y], or [x, y, z] in a round job");
    focus_ = {{place[0], place[1], place.size() == 3 ? place[2] : 0}, read_counted(options)};
  }
  std::optional<Point> focus() const override { return Point{focus_.at.x, focus_.at.y}; }
  std::optional<SpaceFocus> space_focus() const override { return focus_; }

 private:
  std::vector<Measurement> measured(const Context& context) const override {
    if (focus_.polarization) return CountedField(*context.space(), focus_).components;
    const Point at{focus_.at.x, focus_.at.y};
    if (const double z = focus_.at.z; z != 0 || context.space() != nullptr)
      return {SpaceField{at, z, Component::Ex}, SpaceField{at, z, Component::Ey},
              SpaceField{at, z, Component::Ez}};
    if (context.polarization() == Polarization::TE) return {PointField{at, Component::Ez}};
    return {PointField{at, Component::Ex}, PointField{at, Component::Ey}};
  }

  std::vector<Complex> weights(const Context& context) const override {
    return focus_.polarization ? CountedField(*context.space(), focus_).weights : std::vector<Complex>();
  }

  SpaceFocus focus_;
};

}  // namespace

std::unique_ptr<Objective> make_intensity(const Options& options) {
  return std::make_unique<Intensity>(options);
}

}  // namespace colonnade

// |E|^2 at a point: |Ez|^2 in TE, and |Ex|^2 + |Ey|^2 in TM. A round job has all three.
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class Intensity : public PowerRatio {
 public:
  explicit Intensity(const Options& options) {
    const std::vector<double> place = options.numbers("at");
    options.require(place.size() == 2 || place.size() == 3, "at",
                    "must be [x, y], or [x, y, z] in a round job");
    at_ = {place[0], place[1]};
    z_ = place.size() == 3 ? place[2] : 0;
  }
  std::optional<Point> focus() const override { return at_; }

 private:
  std::vector<Measurement> measured(const Context& context) const override {
    if (z_ != 0)
      return {SpaceField{at_, z_, Component::Ex}, SpaceField{at_, z_, Component::Ey},
              SpaceField{at_, z_, Component::Ez}};
    if (context.polarization() == Polarization::TE) return {PointField{at_, Component::Ez}};
    return {PointField{at_, Component::Ex}, PointField{at_, Component::Ey}};
  }

  Point at_;
  double z_ = 0;
};

}  // namespace

std::unique_ptr<Objective> make_intensity(const Options& options) {
  return std::make_unique<Intensity>(options);
}

}  // namespace colonnade

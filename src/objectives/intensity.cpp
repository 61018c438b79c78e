// |E|^2 at a point: |Ez|^2 in TE, and |Ex|^2 + |Ey|^2 in TM.
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class Intensity : public PowerRatio {
 public:
  explicit Intensity(const Options& options) : at_(options.point("at")) {}
  std::optional<Point> focus() const override { return at_; }

 private:
  std::vector<Measurement> measured(const Context& context) const override {
    if (context.polarization() == Polarization::TE) return {PointField{at_, Component::Ez}};
    return {PointField{at_, Component::Ex}, PointField{at_, Component::Ey}};
  }
  double reference(const Context& /*context*/) const override { return 1; }

  Point at_;
};

}  // namespace

std::unique_ptr<Objective> make_intensity(const Options& options) {
  return std::make_unique<Intensity>(options);
}

}  // namespace colonnade

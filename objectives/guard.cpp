// A wrapper that keeps a faulty objective from passing unnoticed.
#include "core/witness.hpp"
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

bool sensible(const PointField& field) {
  return is_finite(field.at);
}
bool sensible(const BeamOverlap& beam) {
  return is_finite(beam.center) && is_finite(beam.waist) && beam.waist > 0 && is_finite(beam.angle);
}
bool sensible(const FarField& field) {
  return is_finite(field.angle);
}
bool sensible(const ModeAmplitude& mode) {
  return mode.order >= 0;
}
bool sensible(const SpaceField& field) {
  return is_finite(field.at) && is_finite(field.z);
}
bool sensible(const ConeWave& wave) {
  return is_finite(wave.angle) && wave.order >= 0;
}
/// The kinds of which any value makes sense.
bool sensible(const auto& /*measurement*/) {
  return true;
}

class GuardedObjective : public Objective {
 public:
  GuardedObjective(std::unique_ptr<Objective> inner, std::string who)
      : inner_(std::move(inner)), witness_(std::move(who)) {}

  std::vector<Measurement> measurements(const Context& context) const override {
    std::vector<Measurement> result = witness_.call([&] { return inner_->measurements(context); });
    witness_.expect(!result.empty(), "names no measurement");
    for (const Measurement& each : result) {
      witness_.expect(
          std::visit([](const auto& kind) { return sensible(kind); }, each),
          "names a measurement with NaN, infinity, a waist that is not positive or a negative order");
    }
    return result;
  }
  Score score(const Context& context, const std::vector<Complex>& amplitudes) const override {
    Score result = witness_.call([&] { return inner_->score(context, amplitudes); });
    witness_.expect(is_finite(result.value), "returned NaN or infinity as its value");
    witness_.expect_numbers(result.derivatives, amplitudes.size(), "derivatives");
    return result;
  }
  std::optional<Point> focus() const override {
    const std::optional<Point> result = witness_.call([&] { return inner_->focus(); });
    witness_.expect(!result || is_finite(*result), "returned NaN or infinity as its focus");
    return result;
  }
  std::optional<SpaceFocus> space_focus() const override {
    const std::optional<SpaceFocus> result = witness_.call([&] { return inner_->space_focus(); });
    witness_.expect(!result || is_finite(result->at.x + result->at.y + result->at.z),
                    "returned NaN or infinity as its focus");
    return result;
  }

 private:
  std::unique_ptr<Objective> inner_;
  Witness witness_;
};

}  // namespace

std::shared_ptr<const Objective> guard(std::unique_ptr<Objective> objective, std::string who) {
  Witness(who).expect(objective != nullptr, "was not made: its factory returned null");
  return std::make_shared<GuardedObjective>(std::move(objective), std::move(who));
}

}  // namespace colonnade

// The power that leaves in a Gaussian beam, over the power that the source brings.
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class GaussianOverlap : public PowerRatio {
 public:
  explicit GaussianOverlap(const Options& options)
      : beam_{options.point("center"), options.positive("waist"), options.number_or("angle", 0)} {
    options.require(std::abs(beam_.angle) < 90, "angle",
                    "must lie between -90 and 90; a beam that leaves downwards has \"towards\": \"below\"");
    if (options.has("towards")) {
      towards_ = options.choice("towards", {"above", "below"}) == "above" ? Side::Above : Side::Below;
    }
  }

 private:
  std::vector<Measurement> measured(const Context& context) const override {
    // A waist in the slab just under the pillars still belongs to an upward beam.
    const bool underneath = beam_.center.y < context.heights().low - context.wavelength();
    BeamOverlap beam = beam_;
    beam.towards = towards_.value_or(underneath ? Side::Below : Side::Above);
    return {beam};
  }
  double reference(const Context& context) const override { return context.source_power(); }

  BeamOverlap beam_;
  std::optional<Side> towards_;
};

}  // namespace

std::unique_ptr<Objective> make_gaussian_overlap(const Options& options) {
  return std::make_unique<GaussianOverlap>(options);
}

}  // namespace colonnade

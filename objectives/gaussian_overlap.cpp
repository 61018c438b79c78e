// The power that leaves in a Gaussian beam, over the power that the source brings. In a round job, a dipole's
// is all that it emits with the device in place.
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class GaussianOverlap : public Objective {
 public:
  explicit GaussianOverlap(const Options& options)
      : beam_{options.point("center"), options.positive("waist"), options.number_or("angle", 0)} {
    options.require(std::abs(beam_.angle) < 90, "angle",
                    "must lie between -90 and 90; a beam that leaves downwards has \"towards\": \"below\"");
    if (options.has("towards")) {
      towards_ = options.choice("towards", {"above", "below"}) == "above" ? Side::Above : Side::Below;
    }
  }

  std::vector<Measurement> measurements(const Context& context) const override {
    // A waist in the slab just under the pillars still belongs to an upward beam.
    const bool underneath = beam_.center.y < context.heights().low - context.wavelength();
    BeamOverlap beam = beam_;
    beam.towards = towards_.value_or(underneath ? Side::Below : Side::Above);
    if (context.beam_counts_emission()) return {beam, DipolePower{}};
    context.source_power();  // A case that has none is refused here, before anything is solved.
    return {beam};
  }

  Score score(const Context& context, const std::vector<Complex>& amplitudes) const override {
    const bool emitted = context.beam_counts_emission();
    const double scale = 1 / (emitted ? amplitudes[1].real() : context.source_power());
    Score score{scale * std::norm(amplitudes[0]), {scale * std::conj(amplitudes[0])}};
    if (emitted) score.derivatives.emplace_back(-score.value * scale / 2);
    return score;
  }

 private:
  BeamOverlap beam_;
  std::optional<Side> towards_;
};

}  // namespace

std::unique_ptr<Objective> make_gaussian_overlap(const Options& options) {
  return std::make_unique<GaussianOverlap>(options);
}

}  // namespace colonnade

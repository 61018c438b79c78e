// The share of the incident power that leaves within a range of angles.
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

class FarFieldShare : public Objective {
 public:
  explicit FarFieldShare(const Options& options) {
    const std::vector<double> ends = options.numbers("angles");
    options.require(ends.size() == 2 && ends[0] < ends[1], "angles",
                    "must be a range [low, high], with low under high");
    angles_ = {ends[0], ends[1]};
    options.require(angles_.low >= -360 && angles_.high <= 360 && angles_.length() <= 360, "angles",
                    "must lie between -360 and 360 degrees, and span one turn at most");
  }

  std::vector<Measurement> measurements(const Context& context) const override {
    std::vector<Measurement> all;
    for (const PowerForm::Term& term : context.leaving(angles_).terms) all.push_back(term.measurement);
    if (context.counts_emission()) {
      all.emplace_back(DipolePower{});
    } else {
      context.incident_power();  // A case that has none is refused here, before anything is solved.
    }
    return all;
  }

  Score score(const Context& context, const std::vector<Complex>& amplitudes) const override {
    const PowerForm& form = context.leaving(angles_);
    const double incident = context.counts_emission() ? amplitudes.back().real() : context.incident_power();
    Score score{form.constant / incident, {}};
    for (const PowerForm::Term& term : form.terms) {
      const Complex c = amplitudes[score.derivatives.size()];
      score.value += (term.weight * std::norm(c) + 2 * (term.cross * c).real()) / incident;
      score.derivatives.push_back((term.weight * std::conj(c) + term.cross) / incident);
    }
    if (context.counts_emission()) score.derivatives.emplace_back(-score.value / incident / 2);
    return score;
  }

 private:
  Interval angles_;
};

}  // namespace

std::unique_ptr<Objective> make_far_field(const Options& options) {
  return std::make_unique<FarFieldShare>(options);
}

}  // namespace colonnade

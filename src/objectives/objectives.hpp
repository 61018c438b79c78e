// The built-in objectives. Each is one file, and one line of the registry.
#pragma once

#include <memory>

#include "colonnade/objective.hpp"
#include "colonnade/options.hpp"

namespace colonnade {

std::unique_ptr<Objective> make_strehl(const Options& options);
std::unique_ptr<Objective> make_intensity(const Options& options);
std::unique_ptr<Objective> make_gaussian_overlap(const Options& options);
std::unique_ptr<Objective> make_mode_overlap(const Options& options);
std::unique_ptr<Objective> make_diffraction_order(const Options& options);

/// f = sum |c_i|^2 / reference, which is the form of them all.
class PowerRatio : public Objective {
 public:
  std::vector<Measurement> measurements(const Context& context) const final {
    reference(context);  // A case that has none is refused here, before anything is solved.
    return measured(context);
  }
  Score score(const Context& context, const std::vector<Complex>& amplitudes) const final {
    const double scale = 1 / reference(context);
    Score score;
    for (const Complex amplitude : amplitudes) {
      score.value += scale * std::norm(amplitude);
      score.derivatives.push_back(scale * std::conj(amplitude));
    }
    return score;
  }

 private:
  virtual std::vector<Measurement> measured(const Context& context) const = 0;
  virtual double reference(const Context& context) const = 0;
};

}  // namespace colonnade

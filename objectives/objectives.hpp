// The built-in objectives. Each is one file, and one line of the list below.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "colonnade/objective.hpp"
#include "colonnade/options.hpp"

namespace colonnade {

/// The type NAME is made by the function make_NAME, in NAME.cpp.
#define COLONNADE_OBJECTIVES(TYPE) \
  TYPE(diffraction_order)          \
  TYPE(far_field)                  \
  TYPE(gaussian_overlap)           \
  TYPE(intensity)                  \
  TYPE(intensity_profile)          \
  TYPE(mode_overlap)               \
  TYPE(purcell)                    \
  TYPE(strehl)

#define COLONNADE_DECLARE(name) std::unique_ptr<Objective> make_##name(const Options& options);
COLONNADE_OBJECTIVES(COLONNADE_DECLARE)
#undef COLONNADE_DECLARE

using TermMaker = std::function<std::shared_ptr<const Objective>(const Options&)>;
std::unique_ptr<Objective> make_sum(const Options& options, const TermMaker& make);

/// Wraps an objective, so that no fault of it passes unnoticed. `who` names it in messages.
std::shared_ptr<const Objective> guard(std::unique_ptr<Objective> objective, std::string who);

/// f = sum |c_i|^2 / reference, which is the form of most.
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
  virtual double reference(const Context& /*context*/) const { return 1; }
};

}  // namespace colonnade

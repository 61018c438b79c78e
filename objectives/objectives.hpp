// The built-in objectives. Each is one file, and one line of the list below.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <numeric>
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

/// As a job names it.
inline SpacePolarization polarization_named(const std::string& name) {
  constexpr std::array names{"x", "y", "TE", "TM", "left", "right"};
  return static_cast<SpacePolarization>(std::ranges::find(names, name) - names.begin());
}

/// The key `polarization` of an objective, which the schema has checked.
inline std::optional<SpacePolarization> read_counted(const Options& options) {
  if (!options.has("polarization")) return {};
  return polarization_named(options.text("polarization"));
}

/// The part of the field at a focus that counts: the sum of these components, each times its weight.
struct CountedField {
  CountedField(const SpaceContext& space, const SpaceFocus& focus) {
    constexpr double rounding = 1e-12;  // As of the cosine of a right angle.
    const Jones counted = space.counted_at(focus);
    for (const Component component : {Component::Ex, Component::Ey}) {
      const Complex part = counted[static_cast<std::size_t>(component)];
      if (std::abs(part) < rounding) continue;
      components.emplace_back(SpaceField{{focus.at.x, focus.at.y}, focus.at.z, component});
      weights.push_back(std::conj(part));
    }
  }

  std::vector<Measurement> components;
  std::vector<Complex> weights;
};

/// f = sum |c_i|^2 / reference, which is the form of most. With weights w, f = |sum w_i c_i|^2 / reference.
class PowerRatio : public Objective {
 public:
  std::vector<Measurement> measurements(const Context& context) const final {
    reference(context);  // A case that has none is refused here, before anything is solved.
    return measured(context);
  }
  Score score(const Context& context, const std::vector<Complex>& amplitudes) const final {
    const double scale = 1 / reference(context);
    Score score;
    if (const std::vector<Complex> parts = weights(context); !parts.empty()) {
      const Complex sum = std::inner_product(parts.begin(), parts.end(), amplitudes.begin(), Complex());
      score.value = scale * std::norm(sum);
      for (const Complex part : parts) score.derivatives.push_back(scale * part * std::conj(sum));
      return score;
    }
    for (const Complex amplitude : amplitudes) {
      score.value += scale * std::norm(amplitude);
      score.derivatives.push_back(scale * std::conj(amplitude));
    }
    return score;
  }

 private:
  virtual std::vector<Measurement> measured(const Context& context) const = 0;
  virtual double reference(const Context& /*context*/) const { return 1; }
  virtual std::vector<Complex> weights(const Context& /*context*/) const { return {}; }
};

}  // namespace colonnade

#include "monitors/results.hpp"

#include <algorithm>

namespace colonnade {

Figures CrossSections::figures() const {
  // The parts are judged against the whole, and a whole under this share of the device's size against that.
  constexpr double weak_cross_section = 1e-5;
  const double whole = std::max(scattering(), weak_cross_section * geometric);
  return {{"scattering", scattering(), whole},
          {"up", up, whole},
          {"down", down, whole},
          {"guided", guided, unjudged},
          {"absorption", absorption, unjudged},
          {"extinction", absorption ? std::optional(scattering() + *absorption) : std::nullopt, unjudged}};
}

Figures PowerBalance::figures() const {
  const auto by_end = [&](double share) { return guided_outwards ? std::nullopt : std::optional(share); };
  // The absorption may converge more slowly than the rest, so its error is estimated apart.
  return {{"incident", incident},
          {"purcell", purcell},
          {"up", up, 0, 1},
          {"down", down, 0, 1},
          {"guided_left", by_end(guided_left), 0, 1},
          {"guided_right", by_end(guided_right), 0, 1},
          {"guided", guided_outwards, 0, 1},
          {"absorption", absorption, unjudged},
          {"total", total, unjudged},
          {"transmission", transmission, unjudged},
          {"reflection", reflection, unjudged}};
}

Figures PlaneFigures::figures(double ideal_spot_width) const {
  return {{"peak_intensity", peak_intensity},
          {"peak_x", peak_x, spot_sizes * ideal_spot_width},
          {"spot_width", spot_width},
          {"side_lobe", side_lobe, weak_lobe},
          {"focusing_efficiency", focusing_efficiency, 0, 1}};
}

}  // namespace colonnade

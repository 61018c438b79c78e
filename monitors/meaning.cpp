#include "monitors/meaning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/accuracy.hpp"
#include "solver/interface/emitters.hpp"

namespace colonnade {
namespace {

/// The integrals of the power are good to a tenth of this, so a share that is lower still is truly negative.
constexpr double least_share = -1e-3;

void omit_directions(const std::string& reason, CaseMeasurements& measured) {
  for (const char* part : {"up", "down", "transmission", "reflection", "total"})
    measured.omitted.emplace(std::string("power.") + part, reason);
}

}  // namespace

void omit_shares(const std::string& reason, CaseMeasurements& measured) {
  omit_directions(reason, measured);
  for (const char* part : {"absorption", "guided", "guided_left", "guided_right"})
    measured.omitted.emplace(std::string("power.") + part, reason);
  measured.imbalance = 0;
}

void review_power(const SolvedCase& solved, CaseMeasurements& measured) {
  if (const auto reason = undefined_power(solved.source_spec, solved.setting, solved.edges)) {
    measured.warnings.push_back(*reason);
    if (measured.power && !std::holds_alternative<Dipole>(solved.source_spec)) {
      measured.power->cross_sections.reset();
      return omit_shares(*reason, measured);
    }
    measured.power.reset();
    measured.omitted.emplace("power", *reason);
  }
  if (!measured.power) return;
  const PowerBalance& power = *measured.power;
  const double guided = power.guided_left + power.guided_right;
  const double lowest =
      has_gain(solved.medium, solved.scene) ? 0 : std::min({power.up, power.down, power.absorption});
  measured.imbalance = std::isfinite(power.total) ? std::abs(power.total - 1) : HUGE_VAL;
  if (!power.cross_sections || lowest >= least_share) {
    measured.imbalance = std::max(measured.imbalance, -lowest);
    return;
  }
  measured.imbalance /= std::abs(power.up) + std::abs(power.down) + guided + std::abs(power.absorption);
  const std::string reason =
      "The device takes light from beside itself too, so the power that falls on it has no shares. See "
      "`cross_sections`, or light it with a gaussian_beam.";
  omit_directions(reason, measured);
  if (power.absorption_is_rest || power.absorption > 1) measured.omitted.emplace("power.absorption", reason);
  if (guided > 1) {
    for (const char* part : {"power.guided", "power.guided_left", "power.guided_right"})
      measured.omitted.emplace(part, reason);
  }
}

void review_lens(double spots_across, double wavelength, CaseMeasurements& measured) {
  const LensFigures& lens = measured.lens.value();
  const std::string reason = fmt::format(
      "At the wavelength {:g} the aperture is only {:.3g} perfect spots wide, and light that passes beside "
      "it reaches the focus too.",
      wavelength, spots_across);
  if (lens.focusing_efficiency > 1) measured.omitted.emplace("lens.focusing_efficiency", reason);
  if (lens.best && lens.best->focusing_efficiency > 1)
    measured.omitted.emplace("lens.best_plane.focusing_efficiency", reason);
  if (lens.strehl <= 1 && lens.focusing_efficiency <= 1) return;
  measured.warnings.push_back(
      fmt::format("{} So the Strehl ratio of {:.3g} compares the intensity with that of a perfect lens in an "
                  "opaque screen, and is no efficiency. Widen the aperture, bring the focus nearer, or use a "
                  "beam that lights only the aperture.",
                  reason, lens.strehl));
}

}  // namespace colonnade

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
/// The widest target, over the device's width.
constexpr double most_target_widths = 100;

void omit_directions(const std::string& reason, CaseMeasurements& measured) {
  for (const char* part : {"up", "down", "transmission", "reflection", "total"})
    measured.omitted.emplace(std::string("power.") + part, reason);
}

void omit_guided(const std::string& reason, CaseMeasurements& measured) {
  for (const char* part : {"power.guided", "power.guided_left", "power.guided_right"})
    measured.omitted.emplace(part, reason);
}

void review_shares(const PowerBalance& power, bool has_gain, CaseMeasurements& measured) {
  const double lowest = has_gain ? 0 : std::min({power.up, power.down, power.absorption});
  measured.imbalance = std::isfinite(power.total) ? std::abs(power.total - 1) : HUGE_VAL;
  if (!power.cross_sections || lowest >= least_share) {
    measured.imbalance = std::max(measured.imbalance, -lowest);
    return;
  }
  measured.imbalance /=
      std::abs(power.up) + std::abs(power.down) + power.guided() + std::abs(power.absorption);
  const std::string reason =
      "The device takes light from beside itself too, so the power that falls on it has no shares. See "
      "`cross_sections`, or light it with a gaussian_beam.";
  omit_directions(reason, measured);
  if (power.absorption_is_rest || power.absorption > 1) measured.omitted.emplace("power.absorption", reason);
  if (power.guided() > 1) omit_guided(reason, measured);
}

/// Adds the figures of a lens whose aperture is so many perfect spots wide.
void review_lens(const LensFigures& lens, double spots_across, double wavelength,
                 CaseMeasurements& measured) {
  measured.lens = lens;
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

}  // namespace

void omit_shares(const std::string& reason, CaseMeasurements& measured) {
  omit_directions(reason, measured);
  omit_guided(reason, measured);
  measured.omitted.emplace("power.absorption", reason);
  measured.imbalance = 0;
}

CaseMeasurements review_power(const SolvedCase& solved, std::optional<PowerBalance> power) {
  CaseMeasurements measured;
  measured.power = power;
  if (const auto reason = undefined_power(solved.source_spec, solved.setting, solved.edges)) {
    measured.warnings.push_back(*reason);
    if (power && !std::holds_alternative<Dipole>(solved.source_spec)) {
      measured.power->cross_sections.reset();
      omit_shares(*reason, measured);
    } else {
      measured.power.reset();
      measured.omitted.emplace("power", *reason);
    }
  } else if (power) {
    review_shares(*power, has_gain(solved.medium, solved.scene), measured);
  }
  return measured;
}

double widest_target(double device_width, double wavelength) {
  return most_target_widths * (device_width + wavelength);
}

bool survey_lens(const MonitorRequest& request, double spot, double aperture, double device,
                 double wavelength, const std::function<LensFigures()>& find_figures,
                 CaseMeasurements& measured) {
  const bool fits = spot <= widest_target(device, wavelength);
  if (!request.lens.value().is_lens) return fits;
  if (fits) {
    request.announce("Finding the lens's spot");
    review_lens(find_figures(), aperture / spot, wavelength, measured);
  } else {
    measured.omitted["lens"] = measured.warnings.emplace_back(fmt::format(
        "Seen from the focus, the aperture is so small that a perfect spot would be over {:g} times as wide "
        "as the device. That is no lens, and it gets no `lens` figures.",
        most_target_widths));
  }
  return fits;
}

}  // namespace colonnade

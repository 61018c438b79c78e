#include "job/keys/period.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "job/keys/extent.hpp"
#include "job/reading/json_options.hpp"

namespace colonnade {
namespace {

/// In wavelengths. Under it a cell is lost in the rounding of its walls. Over it the time of its orders,
/// which grows as the square, passes that of solving the device as one without a period.
constexpr Interval allowed_periods{1e-4, 2000};
/// A region may pass the period by this share of it, as decimals do.
constexpr double decimal_slack = 1e-9;

void check_periodic_light(const JsonOptions& keys) {
  if (keys.has("source")) {
    const JsonOptions& source = keys.object("source");
    source.require(source.text("type") == "plane_wave", "type",
                   "a job with a \"period\" needs a plane_wave, since no other source repeats");
  }
  if (!keys.has("objective")) return;
  const JsonOptions& objective = keys.object("objective");
  const std::string type = objective.text("type");
  objective.require(
      type != "strehl" && type != "gaussian_overlap" && type != "mode_overlap", "type",
      "a structure with a \"period\" has no aperture, and sends out no beam and no guided mode. Use "
      "diffraction_order, far_field or intensity");
}

}  // namespace

void read_period(const JsonOptions& job, Problem& problem) {
  if (!job.has("period")) return;
  const double period = problem.period.emplace(job.number("period"));
  for (const Case& which : problem.cases) {
    if (const double size = period / which.wavelength; !contains(allowed_periods, size)) {
      job.refuse("period",
                 fmt::format("that is {:.3g} wavelengths, and it must lie between {:g} and {:g}. {}", size,
                             allowed_periods.low, allowed_periods.high, unit_hint));
    }
  }
  check_periodic_light(job);
  job.for_each("cases", check_periodic_light);
  job.for_each("design", [&](const JsonOptions& region) {
    if (region.range("x").length() > period * (1 + decimal_slack))
      region.refuse("x", fmt::format("it must not be wider than the period, {:g}", period));
  });
  if (!job.has("monitors")) return;
  for (const std::string& name : job.object("monitors").keys()) {
    const JsonOptions& monitor = job.object("monitors").object(name);
    monitor.require(
        monitor.text("type") != "far_field", "type",
        "a structure with a \"period\" has no far field but its orders, which every result lists");
  }
}

}  // namespace colonnade

// A cylindrical device that repeats along x. All its light leaves in diffraction orders.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "design/starts/edges/row_start.hpp"
#include "geometries/cylindrical/cylindrical.hpp"
#include "geometries/table.hpp"
#include "job/keys/keys.hpp"
#include "parametrizations/edges/row_rules.hpp"

namespace colonnade {
namespace {

/// In wavelengths. Under it a cell is lost in the rounding of its walls. Over it the time of its orders,
/// which grows as the square, passes that of solving the device as one without a period.
constexpr Interval allowed_periods{1e-4, 2000};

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

class PeriodicContext final : public CylindricalContext {
 public:
  PeriodicContext(const Problem& problem, const Case& which, double period)
      : CylindricalContext(problem, which), period_(period) {}

 private:
  double power_on_device() const override { return source_->power_on({0, period_}, 0); }
  PowerForm power_between(Interval angles) const override {
    return power_in_orders(angles, medium_, period_, std::get<PlaneWave>(case_.source), incident_power());
  }
  void check(const std::vector<Measurement>& measurements) const override {
    for (const Measurement& each : measurements) {
      require_in_plane(each);
      if (std::holds_alternative<PointField>(each) || std::holds_alternative<OrderAmplitude>(each)) continue;
      throw InputError(
          "the objective measures a beam, a far field or a guided mode, and a structure "
          "with a \"period\" has only diffraction orders and fields at points");
    }
  }

  double period_;
};

class PeriodicGeometry final : public JobGeometry {
 public:
  explicit PeriodicGeometry(double period) : period_(period) {}

  std::string_view name() const override { return "periodic"; }
  std::string_view title() const override { return "a job with a \"period\""; }
  Ends ends() const override { return {period_}; }
  StartChoices starts() const override { return {{&coupler_start, &lens_start}, {}}; }
  bool is_finite() const override { return false; }
  double width(Interval /*x*/) const override { return period_; }
  std::unique_ptr<CaseContext> context(const Problem& problem, const Case& which) const override {
    return std::make_unique<PeriodicContext>(problem, which, period_);
  }

 private:
  double period_;
};

/// The least gap across the cell's end is kept for the job's own period alone, so a free one must leave room
/// for it.
void require_room(const JsonOptions& job, const JsonOptions& region) {
  if (!job.has("free") || !job.object("free").has("period")) return;
  const char* gap = region.has("min_gap") ? "min_gap" : "min_feature";
  const double least = region.range("x").length() + (region.holds_number(gap) ? region.number(gap) : 0);
  job.object("free").require(
      job.object("free").range("period").low >= least * (1 - 1e-12), "period",
      fmt::format("must not go under {:g}, which is a region's width and its least gap", least));
}

std::shared_ptr<const JobGeometry> read_periodic(const JsonOptions& job, const Problem& problem) {
  const double period = job.number("period");
  for (const Case& which : problem.cases) {
    if (const double size = period / which.wavelength; !contains(allowed_periods, size)) {
      job.refuse("period",
                 fmt::format("that is {:.3g} wavelengths, and it must lie between {:g} and {:g}. {}", size,
                             allowed_periods.low, allowed_periods.high, unit_hint));
    }
  }
  for_each_light(job, check_periodic_light);
  job.for_each("design", [&](const JsonOptions& region) {
    require_room(job, region);
    if (region.range("x").length() > period * (1 + decimal_slack))
      region.refuse("x", fmt::format("it must not be wider than the period, {:g}", period));
  });
  for_each_monitor(job, [](const JsonOptions& monitor) {
    monitor.require(
        monitor.text("type") != "far_field", "type",
        "a structure with a \"period\" has no far field but its orders, which every result lists");
  });
  return std::make_shared<PeriodicGeometry>(period);
}

}  // namespace

const GeometryKind periodic_kind{[](const Json& job) { return job.contains("period"); }, conform_to_plane,
                                 read_periodic};

}  // namespace colonnade

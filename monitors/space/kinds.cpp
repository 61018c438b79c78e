// Points and lines are as in any job. Planes, far fields and fluxes are classes here.
#include "monitors/space/kinds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "colonnade/errors.hpp"
#include "monitors/keys.hpp"
#include "monitors/space/flux.hpp"
#include "monitors/space/survey.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {
namespace {

/// In wavelengths. A flux is summed from some dozens of samples on each square one.
constexpr double widest_flux = 5e3;
/// A far field is held in memory, with up to 100 bytes for each direction.
constexpr Index most_directions = 4'000'000;
/// Unless it asks for more, one over both angles has at most so many of each.
constexpr Index usual_angles = 361, usual_azimuths = 181;

/// The rectangle between the opposite corners "from" and "to", which share one coordinate.
struct Corners {
  explicit Corners(const Options& options) {
    const SpacePoint from = options.space_points("from").front(), to = options.space_points("to").front();
    ranges = {Interval{from.x, to.x}, {from.y, to.y}, {from.z, to.z}};
    const auto is_flat = [](Interval range) { return range.low == range.high; };
    options.require(std::ranges::count_if(ranges, is_flat) == 1, "to",
                    "must share exactly one coordinate with `from`, since the two are opposite corners of a "
                    "rectangle");
    normal = std::ranges::find_if(ranges, is_flat) - ranges.begin();
    for (Interval& range : ranges)
      if (range.low > range.high) std::swap(range.low, range.high);
    ends = {from, to};
  }

  void check(double wavelength) const {
    check_place("from", {ends[0].x, ends[0].y, ends[0].z}, wavelength);
    check_place("to", {ends[1].x, ends[1].y, ends[1].z}, wavelength);
  }

  std::array<SpacePoint, 2> ends;
  std::array<Interval, 3> ranges;
  std::size_t normal = 0;
};

class FieldPlane final : public MonitorKind {
 public:
  explicit FieldPlane(const Options& options)
      : corners_(options), samples_(options.has("samples") ? options.point("samples") : Point{}) {}

  void check(double wavelength) const override {
    corners_.check(wavelength);
    for (const double side : {samples_.x, samples_.y})
      check_count("samples", static_cast<Index>(side), most_line_samples);
    const auto [x, y, z] = plane(wavelength, Conventions{}).ticks;
    check_count("samples", x.count * y.count * z.count, most_pixels);
  }

  MonitorResult measure(const MonitoredCase& which) const override {
    Observer& observer = which.observer;
    return record_plane(observer, which.add_group(),
                        plane(observer.solved.medium.wavelength, observer.conventions));
  }

  std::vector<Sampling> samplings(const Setting& setting) const override {
    return {sampling_of(plane(setting.medium.wavelength, posts_conventions()))};
  }

 private:
  AxisPlane plane(double wavelength, const Conventions& conventions) const {
    AxisPlane made{{}, corners_.normal};
    double asked = samples_.x;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const Interval range = corners_.ranges[axis];
      made.ticks[axis] = ticks_over(
          range, axis == made.normal ? 1
                                     : sample_count(static_cast<Index>(std::exchange(asked, samples_.y)),
                                                    range.length() / wavelength, conventions.most_on_side));
    }
    return made;
  }

  Corners corners_;
  Point samples_;
};

/// The power that leaves, with a row of angles from +z for each azimuth.
class Directions final : public MonitorKind {
 public:
  explicit Directions(const Options& options)
      : angles_(read_range(options, "angles")),
        angle_samples_(options.integer_or("samples", 0)),
        azimuth_samples_(options.integer_or("azimuth_samples", 0)) {
    if (options.has("azimuths")) azimuths_ = read_range(options, "azimuths");
    if (!options.has("azimuth")) return;
    for (const char* key : {"azimuths", "azimuth_samples"})
      if (options.has(key)) options.refuse(key, "the monitor has one `azimuth`. Take out one of the two");
    azimuths_.low = azimuths_.high = options.number("azimuth");
    azimuth_samples_ = 1;
  }

  void check(double /*wavelength*/) const override {
    check_angles("angles", angles_);
    check_angles(azimuths_.length() > 0 ? "azimuths" : "azimuth", azimuths_);
    check_count("samples", angle_samples_, most_directions);
    check_count("azimuth_samples", azimuth_samples_, most_directions);
    const Index all = usual_count();
    if (all > most_directions) {
      throw InputError(fmt::format("samples: with its azimuths, {} directions are past the limit of {}", all,
                                   most_directions));
    }
  }

  MonitorResult measure(const MonitoredCase& which) const override {
    const Conventions& conventions = which.observer.conventions;
    const auto side = [&](Interval degrees, Index asked, Index most) {
      const Index resolving = default_angles(conventions, {radians(degrees.low), radians(degrees.high)});
      return ticks_over(degrees, asked > 0 ? asked : std::min(resolving, most));
    };
    const Ticks azimuths = side(azimuths_, azimuth_samples_, usual_azimuths),
                angles = side(angles_, angle_samples_, azimuths.count == 1 ? most_directions : usual_angles);
    std::vector<SpaceDirection> directions;
    for (const double azimuth : values_of(azimuths))
      for (const double angle : values_of(angles)) directions.push_back({radians(angle), radians(azimuth)});
    const FieldSamples amplitudes = far_amplitudes(which.observer, directions);
    std::vector<double> pattern(directions.size());
    for (Index i = 0; i < std::ssize(pattern); ++i) pattern[i] = radiant_intensity(amplitudes, i);

    const Recorder group = which.add_group();
    const std::vector<Index> shape{azimuths.count, angles.count};
    group.reals("angle", values_of(angles), "degree");
    group.reals("azimuth", values_of(azimuths), "degree");
    group.table("power_per_steradian", shape, pattern, group.unit() + "^2/sr");
    for (std::size_t c = 0; c < amplitudes.size(); ++c)
      group.complexes(fmt::format("amplitude_{}{}", "xy"[c % 2], conventions.suffix(c / 2)), shape,
                      amplitudes[c]);

    MonitorResult result;
    result.group = group.path();
    result.sample.resize(amplitudes.size());
    const double usual = mean_radiant_intensity(which.power);
    for (Index i = 0; i < std::ssize(pattern); i += conventions.compared_step(std::ssize(pattern))) {
      for (std::size_t c = 0; c < amplitudes.size(); ++c) result.sample[c].push_back(amplitudes[c][i]);
      result.usual_squares += usual;
    }
    const Index peak = std::ranges::max_element(pattern) - pattern.begin();
    result.figures = {{"peak_angle", angles[peak % angles.count], unjudged},
                      {"peak_azimuth", azimuths[peak / angles.count], unjudged},
                      {"peak_power_per_steradian", pattern[peak], usual}};
    return result;
  }

  std::vector<Sampling> samplings(const Setting& /*setting*/) const override {
    // A direction holds about a quarter of what a point does.
    const auto count = static_cast<double>(usual_count());
    return {{{}, {HUGE_VAL, HUGE_VAL}, count, 1, count / 4}};
  }

 private:
  Index usual_count() const {
    return (angle_samples_ > 0 ? angle_samples_ : usual_angles) *
           (azimuth_samples_ > 0 ? azimuth_samples_ : usual_azimuths);
  }

  /// Of the far field, over one half-space. A darker direction has its error judged against this.
  static double mean_radiant_intensity(const std::optional<PowerBalance>& power) {
    if (!power) return 0;
    const auto& sections = power->cross_sections;
    return power->incident * (sections ? sections->scattering() / sections->geometric : 1) / (2 * pi);
  }

  Interval angles_,
      azimuths_{0, 180};  ///< In degrees. With angles of both signs, these cover all directions.
  Index angle_samples_, azimuth_samples_;
};

/// The power that passes upwards through a level rectangle or disc.
class LevelFlux final : public MonitorKind {
 public:
  explicit LevelFlux(const Options& options) {
    if (options.has("center") || options.has("radius")) {
      for (const char* key : {"from", "to"})
        if (options.has(key))
          options.refuse(key,
                         "a flux has `from` and `to` for a rectangle, or `center` and `radius` for a disc");
      const auto [x, y, z] = options.space_points("center").front();
      const double radius = options.positive("radius");
      area_ = {{{x - radius, x + radius}, {y - radius, y + radius}}, z, true};
      return;
    }
    const Corners corners(options);
    options.require(corners.normal == 2, "to",
                    "must have the z of `from`, since a flux among posts is level");
    area_ = {{corners.ranges[0], corners.ranges[1]}, corners.ranges[2].low};
  }

  void check(double wavelength) const override {
    const auto [x, y] = area_.box;
    if (const double width = std::max(x.length(), y.length()) / wavelength; width > widest_flux) {
      throw InputError(fmt::format("{}: a width of {:g} wavelengths is past the limit of {:g}",
                                   area_.is_disc ? "radius" : "to", width, widest_flux));
    }
    check_place(area_.is_disc ? "center" : "from", {x.middle(), y.middle(), area_.z}, wavelength);
  }

  MonitorResult measure(const MonitoredCase& which) const override {
    if (contains(PostsLight(which.observer.solved).heights, area_.z)) {
      which.warnings.push_back(fmt::format(
          "The flux at z = {:g} cuts or touches the posts. The field jumps at their walls, so that flux may "
          "be a "
          "few percent off, which the estimate of the error does not show. Move it over or under them.",
          area_.z));
    }
    return which.flux_result(flux_through(which.observer, area_));
  }

  std::vector<Sampling> samplings(const Setting& setting) const override {
    return {sampling_of(setting, area_)};
  }

 private:
  LevelArea area_;
};

}  // namespace

std::vector<Sampling> samplings_of(const Setting& setting, std::span<const Monitor> monitors, bool views) {
  std::vector<Sampling> all;
  for (const Monitor& monitor : monitors)
    std::ranges::copy(monitor.kind->samplings(setting), std::back_inserter(all));
  if (const std::optional<AxisPlane> cut = views ? cut_of(setting) : std::nullopt)
    all.emplace_back(sampling_of(*cut)).is_view = true;
  return all;
}

Monitor read_space_monitor(const std::string& name, const Options& options) {
  const std::string type = options.text("type");
  if (type == "plane") return {name, std::make_shared<FieldPlane>(options), type};
  if (type == "far_field") return {name, std::make_shared<Directions>(options), type};
  if (type == "flux") return {name, std::make_shared<LevelFlux>(options), type};
  return read_monitor(name, options);
}

}  // namespace colonnade

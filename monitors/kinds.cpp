// The kinds of monitor, and the call that measures them. Each is a class here, and a line of `monitor_kinds`.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "monitors/keys.hpp"
#include "monitors/recorder.hpp"
#include "monitors/space/light.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {
namespace {

/// In wavelengths. A flux is summed from samples, some dozens for each.
constexpr double longest_flux = 1e6;

/// The segment under the keys "from" and "to".
struct SegmentEnds {
  explicit SegmentEnds(const Options& options)
      : from(options.space_points("from").front()), to(options.space_points("to").front()) {}

  double length() const { return std::hypot(std::hypot(to.x - from.x, to.y - from.y), to.z - from.z); }
  void check(double wavelength) const {
    check_place("from", {from.x, from.y, from.z}, wavelength);
    check_place("to", {to.x, to.y, to.z}, wavelength);
    if (from != to) return;
    throw InputError(fmt::format("to: [{:g}, {:g}{}] must differ from `from`", to.x, to.y,
                                 to.z == 0 ? "" : fmt::format(", {:g}", to.z)));
  }

  SpacePoint from, to;
};

class FieldPoints final : public MonitorKind {
 public:
  explicit FieldPoints(std::vector<SpacePoint> points) : points_(std::move(points)) {}
  explicit FieldPoints(const Options& options) : points_(options.space_points("at")) {}

  void check(double wavelength) const override {
    check_count("at", std::ssize(points_), most_points);
    for (const auto& [x, y, z] : points_) check_place("at", {x, y, z}, wavelength);
  }

  MonitorResult measure(const MonitoredCase& which) const override {
    MonitorResult result;
    const Conventions& conventions = which.observer.conventions;
    result.fields = which.observer.at(points_);
    for (std::size_t c = 0; c < result.fields.size(); ++c) {
      result.components.push_back(conventions.name(c));
      // The first three are all that a polarization has, or E.
      if (c % 6 < 3) result.sample.push_back(result.fields[c]);
    }
    for (Index i = 0; conventions.z_is_up && i < std::ssize(points_); ++i) {
      result.intensity.push_back(conventions.intensity(result.fields, i));
      result.usual_squares += which.observer.usual_intensity(points_[i]);
    }
    return result;
  }

  std::vector<Sampling> samplings(const Setting& /*setting*/) const override {
    // Only those at the posts' own heights are costly, and a box round all would hide which they are.
    std::map<double, std::vector<SpacePoint>> by_height;
    for (const SpacePoint& point : points_) by_height[point.z].push_back(point);
    std::vector<Sampling> all;
    for (const auto& [z, points] : by_height) {
      all.push_back(sampling_of(points));
      all.back().together = static_cast<double>(points_.size());
    }
    return all;
  }

 private:
  std::vector<SpacePoint> points_;
};

class FieldLine final : public MonitorKind {
 public:
  explicit FieldLine(const Options& options) : ends_(options), samples_(options.integer_or("samples", 0)) {}

  void check(double wavelength) const override {
    ends_.check(wavelength);
    check_count("samples", samples_, most_line_samples);
  }

  MonitorResult measure(const MonitoredCase& which) const override {
    const Conventions& conventions = which.observer.conventions;
    const Index count =
        sample_count(samples_, ends_.length() / which.observer.solved.medium.wavelength,
                     ends_.from.y == ends_.to.y ? conventions.most_on_row : conventions.most_on_slant);
    return which.add_group().line(which.observer, evenly_spaced(ends_.from, ends_.to, count));
  }

  std::vector<Sampling> samplings(const Setting& setting) const override {
    Sampling line = sampling_of(std::array{ends_.from, ends_.to});
    line.together = line.places = static_cast<double>(sample_count(
        samples_, ends_.length() / setting.medium.wavelength, posts_conventions().most_on_slant));
    if (line.plan.x.length() == 0 && line.plan.y.length() == 0) std::swap(line.places, line.levels);
    return {line};
  }

 private:
  SegmentEnds ends_;
  Index samples_;
};

class FieldMap final : public MonitorKind {
 public:
  explicit FieldMap(const Options& options)
      : samples_(options.has("samples") ? options.point("samples") : Point{}),
        x_(read_range(options, "x")),
        y_(read_range(options, "y")) {}

  void check(double wavelength) const override {
    check_place("x", {x_.low, x_.high}, wavelength);
    check_place("y", {y_.low, y_.high}, wavelength);
    for (const double side : {samples_.x, samples_.y})
      check_count("samples", static_cast<Index>(side), most_line_samples);
    const auto [x, y] = sides(wavelength, Conventions{});
    check_count("samples", x.count * y.count, most_pixels);
  }

  MonitorResult measure(const MonitoredCase& which) const override {
    const auto [x, y] = sides(which.observer.solved.medium.wavelength, which.observer.conventions);
    return which.add_group().map(which.observer, x, y);
  }

 private:
  std::array<Progression, 2> sides(double wavelength, const Conventions& conventions) const {
    const auto side = [&](Interval range, double asked) {
      return evenly_spaced(range, sample_count(static_cast<Index>(asked), range.length() / wavelength,
                                               conventions.most_on_side));
    };
    return {side(x_, samples_.x), side(y_, samples_.y)};
  }

  Point samples_;
  Interval x_, y_;
};

class FarFieldPattern final : public MonitorKind {
 public:
  explicit FarFieldPattern(const Options& options)
      : degrees_(read_range(options, "angles")), samples_(options.integer_or("samples", 0)) {}

  void check(double /*wavelength*/) const override {
    check_angles("angles", degrees_);
    check_count("samples", samples_, most_line_samples);
  }

  MonitorResult measure(const MonitoredCase& which) const override {
    return which.add_group().far_field(which.observer, {radians(degrees_.low), radians(degrees_.high)},
                                       samples_);
  }

 private:
  Interval degrees_;
  Index samples_;
};

/// The power through a segment: upwards, or to the right if the segment is vertical.
class Flux final : public MonitorKind {
 public:
  explicit Flux(const Options& options) : ends_(options) {}

  void check(double wavelength) const override {
    ends_.check(wavelength);
    if (const double length = ends_.length() / wavelength; length > longest_flux)
      throw InputError(
          fmt::format("to: a length of {:g} wavelengths is past the limit of {:g}", length, longest_flux));
  }

  MonitorResult measure(const MonitoredCase& which) const override {
    Point from{ends_.from.x, ends_.from.y}, to{ends_.to.x, ends_.to.y};
    if (from.x == to.x ? from.y < to.y : from.x > to.x) std::swap(from, to);
    return which.flux_result(which.observer.flux(from, to));
  }

 private:
  SegmentEnds ends_;
};

template <class Kind>
std::shared_ptr<const MonitorKind> read_kind(const Options& options) {
  return std::make_shared<Kind>(options);
}

constexpr std::pair<std::string_view, decltype(&read_kind<Flux>)> monitor_kinds[] = {
    {"points", read_kind<FieldPoints>},         // Fields, in result.json.
    {"line", read_kind<FieldLine>},             // Fields along a segment.
    {"map", read_kind<FieldMap>},               // Fields on a rectangle.
    {"far_field", read_kind<FarFieldPattern>},  // Power by angle.
    {"flux", read_kind<Flux>},                  // Power through a segment.
};

}  // namespace

MonitorResult MonitoredCase::flux_result(double through) const {
  MonitorResult result;
  result.figures = {{"power", through, 0, power ? power->incident : 0}};
  if (power) result.figures.push_back({"fraction", through / power->incident, 0, 1});
  return result;
}

Monitor read_monitor(const std::string& name, const Options& options) {
  const std::string type = options.text("type");
  for (const auto& [known, read] : monitor_kinds)
    if (type == known) return {name, read(options), type};
  options.refuse("type", "is not a kind of monitor");
  return {};
}

std::shared_ptr<const MonitorKind> points_monitor(std::vector<SpacePoint> points) {
  return std::make_shared<FieldPoints>(std::move(points));
}

CaseMeasurements measure_case(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                              int case_index) {
  request.announce("Measuring where the power goes");
  const std::unique_ptr<Observer> observer = observe(solved, request.poll);
  const std::string path = fmt::format("/cases/{}", case_index);
  const Recorder whole(file, path), monitors(file, path + "/monitors");
  whole.attribute("wavelength", solved.medium.wavelength);
  whole.attribute(observer->conventions.attribute, observer->conventions.label);
  CaseMeasurements out = observer->survey(request, Recorder(request.views ? file : nullptr, path + "/views"));

  for (const Monitor& monitor : request.monitors) {
    request.announce(fmt::format("Measuring the monitor \"{}\"", monitor.name));
    const auto add_group = [&] {
      Recorder group = monitors.group(std::to_string(out.monitors.size()), monitor.type);
      group.attribute("name", monitor.name);
      return group;
    };
    out.monitors.push_back(monitor.kind->measure({*observer, out.power, add_group, out.warnings}));
    out.monitors.back().name = monitor.name;
    out.monitors.back().type = monitor.type;
  }
  return out;
}

}  // namespace colonnade

#include "monitors/recorder.hpp"

#include <algorithm>

#include "core/machine/parallel.hpp"

namespace colonnade {
namespace {

/// Between two polls, and for one thread at a time.
constexpr Index angles_together = 1 << 14, angles_per_task = 256;
/// A far field's default samples: across the narrowest lobe, and for each degree at least.
constexpr double samples_per_lobe = 4, samples_per_degree = 4;

}  // namespace

Index default_angles(const Conventions& conventions, Interval angles) {
  const double per_radian =
      std::max(samples_per_lobe * conventions.lobes_per_radian, samples_per_degree / radians(1));
  const double count =
      std::min(std::round(per_radian * angles.length()), static_cast<double>(conventions.most_angles));
  // An odd count puts a sample in the middle.
  return static_cast<Index>(count) | 1;
}

MonitorResult Recorder::fields(Observer& observer, const std::vector<Index>& shape,
                               const std::function<SpacePoint(Index)>& place,
                               const std::function<FieldSamples(Index, Index)>& read) const {
  const Conventions& conventions = observer.conventions;
  const std::size_t components = conventions.components.size();
  const auto array = [&](std::size_t c) { return path_ + "/" + conventions.name(c); };
  for (std::size_t c = 0; stores() && c < components; ++c) file_->add_complex(array(c), shape);
  // Those that are compared have no jump at a face: the one along z, or in space all of H.
  std::vector<std::size_t> compared;
  for (std::size_t c = 0; c < components; ++c)
    if (conventions.in_space() ? conventions.components[c] >= Component::Hx : c == 0) compared.push_back(c);
  const Index columns = shape.back(), total = shape.size() == 1 ? columns : shape.front() * columns;
  const Index piece = values_together / static_cast<Index>(components),
              step = conventions.compared_step(total);
  MonitorResult result;
  result.sample.resize(compared.size());
  double brightest = -1;
  SpacePoint peak;
  for (Index first = 0, count = 0; first < total; first += count) {
    observer.poll();
    count = columns <= piece ? std::min(piece / columns * columns, total - first)
                             : std::min(piece, columns - first % columns);
    const FieldSamples values = read(first, count);
    for (Index i = 0; i < count; ++i) {
      if ((first + i) % step == 0) {
        for (std::size_t c = 0; c < compared.size(); ++c) result.sample[c].push_back(values[compared[c]][i]);
        result.usual_squares += observer.usual_intensity(place(first + i));
      }
      const double intensity = conventions.intensity(values, i);
      if (!(intensity > brightest)) continue;
      brightest = intensity;
      peak = place(first + i);
    }
    for (std::size_t c = 0; stores() && c < components; ++c) file_->write(array(c), first, values[c]);
  }
  // The place of a peak jumps between peaks that are equally high.
  result.figures = {{"peak_intensity", brightest,
                     observer.may_be_singular(peak) ? unjudged : observer.usual_intensity(peak)},
                    {"peak_x", peak.x, unjudged},
                    {"peak_y", peak.y, unjudged}};
  if (conventions.in_space()) result.figures.push_back({"peak_z", peak.z, unjudged});
  if (stores()) result.group = path_;
  return result;
}

MonitorResult Recorder::line(Observer& observer, const Segment& segment) const {
  lengths("x", real_values({segment.first.x, segment.step.x, segment.count}));
  lengths("y", real_values({segment.first.y, segment.step.y, segment.count}));
  if (observer.conventions.in_space())
    lengths("z", real_values({segment.first.z, segment.step.z, segment.count}));
  const auto place = [&](Index i) { return segment[i]; };
  return fields(observer, {segment.count}, place, [&](Index first, Index count) {
    return observer.along({segment[first], segment.step, count});
  });
}

MonitorResult Recorder::map(Observer& observer, const Progression& x, const Progression& y) const {
  const std::vector<double> heights = real_values(y);
  lengths("x", real_values(x));
  lengths("y", heights);
  const auto place = [&](Index i) { return SpacePoint{x[i % x.count].real(), heights[i / x.count], 0}; };
  return fields(observer, {y.count, x.count}, place, [&](Index first, Index count) {
    const Index column = first % x.count;
    return observer.rows(x.part(column, column + std::min(count, x.count)),
                         std::span(heights).subspan(first / x.count, ceil_div(count, x.count)));
  });
}

MonitorResult Recorder::far_field(Observer& observer, Interval range, Index count) const {
  const Conventions& conventions = observer.conventions;
  if (count == 0) count = default_angles(conventions, range);
  std::vector<double> angles = real_values(evenly_spaced(range, count)), per_degree, per_steradian;
  std::vector<Complex> amplitudes;
  amplitudes.reserve(count);
  const FarPattern far_pattern = observer.far_pattern();
  for (Index first = 0; first < count; first += angles_together) {
    observer.poll();
    std::vector<FarLight> some(std::min(angles_together, count - first));
    parallel_for(std::ssize(some), angles_per_task, [&](Index begin, Index end) {
      far_pattern(std::span(angles).subspan(first + begin, end - begin),
                  std::span(some).subspan(begin, end - begin));
    });
    for (const FarLight& light : some) {
      amplitudes.push_back(light.amplitude);
      per_degree.push_back(light.per_radian * radians(1));
      if (conventions.in_space()) per_steradian.push_back(std::norm(light.amplitude));
    }
  }
  for (double& angle : angles) angle /= radians(1);

  MonitorResult result;
  result.sample.resize(1);
  for (Index i = 0; i < count; i += conventions.compared_step(count))
    result.sample[0].push_back(amplitudes[i]);
  const std::vector<double>& pattern = conventions.in_space() ? per_steradian : per_degree;
  const auto peak = std::ranges::max_element(pattern);
  result.figures = {{"peak_angle", angles[peak - pattern.begin()], unjudged},
                    {"peak_power_per_degree", std::ranges::max(per_degree)}};
  if (conventions.in_space()) result.figures.push_back({"peak_power_per_steradian", *peak});
  if (!stores()) return result;
  result.group = path_;
  const std::string power_unit = unit() + (conventions.in_space() ? "^2" : "");
  reals("angle", angles, "degree");
  reals("power_per_degree", per_degree, power_unit + "/degree");
  if (conventions.in_space()) reals("power_per_steradian", per_steradian, power_unit + "/sr");
  complexes("amplitude", {count}, amplitudes);
  return result;
}

}  // namespace colonnade
